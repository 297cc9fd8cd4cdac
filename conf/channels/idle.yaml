# A second input that has no effect.
idle:
  _target_: recursid.bench.cases.channels.idle
  weight: 0.7
