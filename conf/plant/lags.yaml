# One to seven lags.
lags:
  _target_: recursid.bench.cases.plants.lags
  weight: 4
  count: [1, 7]
  slowest: [3.0, 60.0]  # samples
  ratio: [0.1, 1.0]
  dead_time: {time_scales: [0.05, 1.0], none: 0.25, fractional: 0.5}
