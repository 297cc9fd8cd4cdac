# Rare pulses.
pulses:
  _target_: recursid.bench.cases.operations.pulses
  weight: 0.7
  count: [2, 6]
  width: [0.1, 0.5]  # time scales
