# Two inputs and two outputs; under control, two loops that disturb each other.
coupled:
  _target_: recursid.bench.cases.channels.coupled
  weight: 0.8
  coupling: [0.2, 0.6]
