# One sweep from a slow sine to a quick one.
sweep:
  _target_: recursid.bench.cases.operations.sweep
  weight: 0.8
  longest: [10.0, 30.0]  # time scales
  shortest: [4.0, 12.0]  # samples
