defaults:
  - override /plant: any
  - override /channels: any
  - override /operation: any
  - override /disturbance: any
  - override /actuator: any
  - override /logging: any
title: The model, on cases that each seed draws for itself
report: wild
seeds: 500
first_seed: 50000
chunk: 25  # Small jobs, since `identify` takes most of the time, and some of its seeds far more than others
samples: 1500
training: ${samples}  # A batch method has the whole log, as a recursive one has by its end.
score_training: false
metrics:
  [right_call, right, wrong_doubted, silently_wrong, right_doubted, doubted, model_error, frequency_error,
   gain_covered, time_constant_covered]
headline: {reference: identify}
tuning: {seeds: 40}
tuned_by: right_call
methods:
  [identify, adaptive, plain_oe, long_arx, n4sid_tuned, cva_tuned, ssarx_tuned, armax, oe, rpbsid_tuned,
   river, padasip, statsmodels, nfoursid]

# Each method but `identify` is told the degree and each input's dead time. The baselines also get our screening.
estimator:
  identify: {time_limit: 60}
  adaptive: {prepare: [align]}
  plain_oe: {prepare: [screen, shift]}
  long_arx: {prepare: [screen, shift]}
  n4sid_tuned: &batch
    _target_: recursid.bench.baselines.subspace.Shortening
    prepare: [screen, shift]
    centre: true
    tune: {horizon: [7, 10, 14, 20, 30, 50, 80]}
  cva_tuned: *batch
  ssarx_tuned: *batch
  armax: &polynomial {prepare: [screen, align, centre], tune: {initial_covariance: [1.0, 1.0e+3, 1.0e+6]}}
  oe: *polynomial
  rpbsid_tuned:
    prepare: [screen, shift, centre]
    future: 12
    tune: {past: [12, 30], forgetting: [0.99, 0.998, 1.0], regularization: [1.0e-4, 1.0e-2]}
  river: {prepare: [screen, align], tune: {smoothing: [null], beta: [1.0e+2, 1.0e+6]}}
  padasip: {prepare: [screen, align], tune: {mu: [1.0], eps: [1.0e-2, 1.0e-6]}}
  statsmodels: {prepare: [screen, align]}
  nfoursid: {prepare: [screen, shift], tune: {horizon: [10, 20, 40]}}
