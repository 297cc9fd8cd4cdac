# The paper does not state its input: docs/reproduction.md says how this one was chosen.
_target_: recursid.bench.plants.signals.square
period: 30  # samples
low: 0.0
high: 1.3
