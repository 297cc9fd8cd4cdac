# Two heat stores: the air and the walls.
building:
  _target_: recursid.bench.cases.plants.two_stores
  weight: 1
  slowest: [80.0, 300.0]  # samples
  ratio: [0.03, 0.15]
  quick_share: [0.1, 0.4]
  dead_time: {time_scales: [0.005, 0.05], none: 0.25, fractional: 0.5}
