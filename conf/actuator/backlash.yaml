# Play between the command and the valve.
backlash:
  _target_: recursid.bench.cases.actuators.Backlash
  weight: 1
  width: [0.15, 0.4]  # of the travel
