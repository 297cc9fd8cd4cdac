# A PI loop whose set point changes twice.
pi_two:
  _target_: recursid.bench.cases.operations.pi_loop
  weight: 1.2
  changes: 2
  slow: [0.7, 2.0]  # Bandwidths, in radians in a time scale
  fast: [3.0, 10.0]
  same_sample: 0.8
