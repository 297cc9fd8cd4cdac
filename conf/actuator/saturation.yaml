# The ends of the input's travel have no effect.
saturation:
  _target_: recursid.bench.cases.actuators.Saturation
  weight: 1
  kept: [0.35, 0.7]  # of the travel
