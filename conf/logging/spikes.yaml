# The fault `spikes`.
spikes:
  _target_: recursid.bench.cases.recorders.Faulty
  weight: 0.8
  fault:
    _target_: recursid.bench.plants.faults.Spikes
    share: 0.01
    size: 50.0  # deviations of the noise
