# The logged input is the one that acts.
linear:
  _target_: recursid.bench.cases.actuators.Linear
  weight: 15
