# One step and one step back, by hand.
bump:
  _target_: recursid.bench.cases.operations.bump
  weight: 1
