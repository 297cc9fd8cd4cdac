gaps:
  _target_: recursid.bench.plants.faults.Gaps
  share: 0.05
  longest: 30  # samples
