sentinel:
  _target_: recursid.bench.plants.faults.Sentinel
  cells: 3
  code: -9999.0
