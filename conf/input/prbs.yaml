_target_: recursid.bench.plants.signals.prbs
hold: 3  # samples
bits: 11
low: 0.0
high: 1.3
