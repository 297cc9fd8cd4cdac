# An equal-percentage valve.
curved_valve:
  _target_: recursid.bench.cases.actuators.CurvedValve
  weight: 1
  gain_ratio: [10.0, 50.0]  # between the ends of the travel
