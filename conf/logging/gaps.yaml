# The fault `gaps`.
gaps:
  _target_: recursid.bench.cases.recorders.Faulty
  weight: 0.8
  fault:
    _target_: recursid.bench.plants.faults.Gaps
    share: 0.05
    longest: 30  # samples
