drifting_load:
  _target_: recursid.bench.plants.faults.DriftingLoad
  rate: 0.5  # deviations of the noise a sample
