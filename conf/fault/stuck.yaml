stuck:
  _target_: recursid.bench.plants.faults.Stuck
  length: 300  # samples
