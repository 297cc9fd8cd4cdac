# A PI loop at a fixed set point.
pi_fixed:
  _target_: recursid.bench.cases.operations.pi_loop
  weight: 0.8
  changes: 0
  slow: [0.7, 2.0]  # Bandwidths, in radians in a time scale
  fast: [3.0, 10.0]
  same_sample: 0.8
