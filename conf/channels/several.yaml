# Two or three inputs, with dynamics and dead times of their own.
several:
  _target_: recursid.bench.cases.channels.several
  weight: 1.5
  inputs: [2, 3]
  gain: [0.3, 1.5]
