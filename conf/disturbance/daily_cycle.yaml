# Noise, and a load that repeats each day.
daily_cycle:
  _target_: recursid.bench.cases.disturbances.DailyCycle
  weight: 1
  noise: [0.005, 0.2]
  noiseless: 0.1
  size: [0.05, 0.6]
  day: [100.0, 500.0]  # samples
