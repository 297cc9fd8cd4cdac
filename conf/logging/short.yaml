# The log is only a few time constants long.
short:
  _target_: recursid.bench.cases.recorders.Short
  weight: 1.2
  time_scales: [3.0, 10.0]
  fewest: 100  # samples
