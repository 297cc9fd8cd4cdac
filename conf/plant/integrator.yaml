# A level or a position.
integrator:
  _target_: recursid.bench.cases.plants.integrator
  weight: 1
  time: [10.0, 100.0]  # samples
  ratio: [0.05, 0.5]
  dead_time: {time_scales: [0.02, 0.5], none: 0.25, fractional: 0.5}
