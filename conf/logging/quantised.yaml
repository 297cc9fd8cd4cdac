# The fault `quantised`.
quantised:
  _target_: recursid.bench.cases.recorders.Faulty
  weight: 0.8
  fault:
    _target_: recursid.bench.plants.faults.Quantised
    step: 3.0  # deviations of the noise
