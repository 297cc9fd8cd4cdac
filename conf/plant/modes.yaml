# One to three lightly damped modes.
modes:
  _target_: recursid.bench.cases.plants.modes
  weight: 1.5
  count: [1, 3]
  longest_period: [40.0, 150.0]  # samples
  spacing: [1.8, 3.0]
  damping: [0.02, 0.15]
  dead_time: {time_scales: [0.05, 1.0], none: 0.25, fractional: 0.5}
