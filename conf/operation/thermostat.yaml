# On and off.
thermostat:
  _target_: recursid.bench.cases.operations.thermostat
  weight: 0.7
  band: [0.01, 0.08]
  same_sample: 0.8
