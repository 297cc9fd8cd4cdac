format: recursid-results
version: 1
estimator:
  unknown_noise:
    _target_: recursid.bench.filters.guessed
    label: Unknown noise, λ = 1.0
    degree: plant.degree
    past_noise_gain: 0.01
    noise_gain: 1.0
    forgetting: 1.0
    initial_covariance: 1000000.0
    bias: true
  oracle:
    _target_: recursid.KalmanPredictor
    label: Oracle
    model: plant.models
system:
  _target_: recursid.bench.systems.two_tanks
  volumes:
  - 150.0
  - 100.0
  flow: 1.0
  flow_slope: 0.0
  process_noise: 0.01
  measurement_noise: 0.005
  offset: 0.0
  sample_time: 10.0
input:
  _target_: recursid.bench.signals.square
  period: 30
  low: 0.0
  high: 1.3
noise:
  level: 1.0
  process: 1.0
  measurement: 1.0
title: The forgetting factor
seeds: 2
first_seed: 0
chunk: 200
experiment: prediction
samples: 301
training: 201
intervals:
  INT1:
  - 5
  - 100
  INT2:
  - 101
  - 200
  INT3:
  - 201
  - 300
metrics:
- relative_error
- fit
start_up: 20
divergence: 1000.0
tuning:
  seeds: 20
  first_seed: 1000000
curves: false
methods:
- unknown_noise
- oracle
skip: []
scenarios:
  constant_flow: {}
  increasing_flow:
    system.flow_slope: 0.005
    skip:
    - known_noise
    - known_noise_forgetting
sweep:
  estimator.*.forgetting:
  - 0.8
  - 0.85
  - 0.9
  - 0.95
  - 0.98
  - 0.99
  - 1.0
parts: []
headline:
  metric: null
  interval: null
  reference: oracle
report: null
tolerance:
  relative: 1.0e-06
  absolute: 1.0e-09
