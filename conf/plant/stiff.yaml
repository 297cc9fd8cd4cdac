# Two time constants that are 100 times apart.
stiff:
  _target_: recursid.bench.cases.plants.two_stores
  weight: 1
  slowest: [100.0, 250.0]  # samples
  ratio: 0.01
  quick_share: [0.3, 0.7]
  dead_time: {time_scales: [0.005, 0.1], none: 0.25, fractional: 0.5}
