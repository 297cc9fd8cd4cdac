_target_: recursid.bench.plants.signals.bump
at: 50  # sample
length: 100
low: 0.0
high: 1.0
