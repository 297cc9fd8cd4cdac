spikes:
  _target_: recursid.bench.plants.faults.Spikes
  share: 0.01
  size: 50.0  # deviations of the noise
