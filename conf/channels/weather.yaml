# The outdoor temperature is a second input.
weather:
  _target_: recursid.bench.cases.channels.weather
  weight: 0.8
  gain: [0.5, 1.5]
  day: [100.0, 500.0]  # samples
