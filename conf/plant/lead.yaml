# Two lags and a zero, so that the step response overshoots.
lead:
  _target_: recursid.bench.cases.plants.with_zero
  weight: 1
  slowest: [8.0, 60.0]  # samples
  ratio: [0.1, 0.6]
  zero: [1.2, 3.0]
  inverse: false
  dead_time: {time_scales: [0.05, 1.0], none: 0.25, fractional: 0.5}
