# The fault `sentinel`.
sentinel:
  _target_: recursid.bench.cases.recorders.Faulty
  weight: 0.8
  fault:
    _target_: recursid.bench.plants.faults.Sentinel
    cells: 3
    code: -9999.0
