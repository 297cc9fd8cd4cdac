_target_: recursid.bench.signals.step
at: 10  # sample
low: 0.0
high: 1.0
