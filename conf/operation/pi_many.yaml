# A PI loop whose set point changes often.
pi_many:
  _target_: recursid.bench.cases.operations.pi_loop
  weight: 2
  changes: many
  slow: [0.7, 2.0]  # Bandwidths, in radians in a time scale
  fast: [3.0, 10.0]
  same_sample: 0.8
