quantised:
  _target_: recursid.bench.plants.faults.Quantised
  step: 3.0  # deviations of the noise
