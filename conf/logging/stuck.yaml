# The fault `stuck`.
stuck:
  _target_: recursid.bench.cases.recorders.Faulty
  weight: 0.8
  fault:
    _target_: recursid.bench.plants.faults.Stuck
    length: 300  # samples
