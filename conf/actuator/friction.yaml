# Coulomb friction.
friction:
  _target_: recursid.bench.cases.actuators.CoulombFriction
  weight: 1
  size: [0.08, 0.2]  # of the travel
