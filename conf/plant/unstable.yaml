# It is drawn only with a controller that holds it.
unstable:
  _target_: recursid.bench.cases.plants.unstable
  weight: 0.7
  time: [15.0, 80.0]  # samples
  ratio: [0.03, 0.1]
  dead_time: {time_scales: [0.01, 0.08], none: 0.25, fractional: 0.5}
