# Noise, and a random walk on the output.
wandering_load:
  _target_: recursid.bench.cases.disturbances.WanderingLoad
  weight: 2
  noise: [0.005, 0.2]
  noiseless: 0.1
  size: [0.05, 0.6]
