# One input and one output.
single:
  _target_: recursid.bench.cases.channels.single
  weight: 9
