_target_: recursid.bench.plants.signals.step
at: 10  # sample
low: 0.0
high: 1.0
