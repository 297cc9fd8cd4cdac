# Noise, and a few steps in the load.
load_steps:
  _target_: recursid.bench.cases.disturbances.LoadSteps
  weight: 1
  noise: [0.005, 0.2]
  noiseless: 0.1
  size: [0.05, 0.6]
  count: [2, 6]
