# Two inputs that move together.
together:
  _target_: recursid.bench.cases.channels.together
  weight: 0.7
  gain: [0.3, 1.5]
  own: [0.02, 0.5]
