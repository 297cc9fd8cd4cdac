# White noise alone. Sizes are shares of the undisturbed output's deviation.
sensor_noise:
  _target_: recursid.bench.cases.disturbances.SensorNoise
  weight: 2.5
  noise: [0.005, 0.2]
  noiseless: 0.1
