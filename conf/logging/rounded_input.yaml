# The logged input is rounded.
rounded_input:
  _target_: recursid.bench.cases.recorders.RoundedInput
  weight: 1
  levels: [15.0, 100.0]  # across its range
