# The inner loop of a cascade.
cascade:
  _target_: recursid.bench.cases.operations.cascade
  weight: 0.7
  bandwidth: [3.0, 10.0]  # radians in a time scale
  outer_lag: [3.0, 6.0]  # time scales
  same_sample: 0.8
