# Small moves from rest have no effect.
dead_zone:
  _target_: recursid.bench.cases.actuators.DeadZone
  weight: 1
  width: [0.2, 0.5]  # of the travel
