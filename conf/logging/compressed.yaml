# A historian's swinging door, on u and on y.
compressed:
  _target_: recursid.bench.cases.recorders.Compressed
  weight: 1.2
  tolerance: [0.005, 0.03]  # of each signal's range
