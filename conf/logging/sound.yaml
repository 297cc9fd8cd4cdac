# The log holds the signals as they were.
sound:
  _target_: recursid.bench.cases.recorders.Sound
  weight: 8
