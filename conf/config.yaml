# The defaults of every study. docs/studies.md explains each key.
defaults:
  - system: two_tanks
  - input: square
  - noise: nominal
  - fault: none
  - plant: none
  - channels: none
  - operation: none
  - disturbance: none
  - actuator: none
  - logging: none
  - _self_

title: ""
label: null  # A scenario's name in figures
seeds: 200
first_seed: 0
chunk: 200  # Seeds in one job. It changes no result.

experiment: prediction
samples: 301
training: null  # The samples that batch methods see; null is the first half.
intervals: {}  # NAME: [first, last] sample; empty is the second half.
metrics: [relative_error, fit]
ahead: {steps: 20, forecasts: 50}  # Of ahead_fit and ahead_coverage
score_training: true  # Whether a batch method's predictions count on the samples that it was trained on
start_up: 20  # Until this sample, a prediction of NaN is scored as the last value.
divergence: 1000.0  # An RMS error of this many times the RMS of y is a divergence.
time_limit: null  # Seconds that a method may take on one seed; null is no limit.
tuning: {seeds: 20, first_seed: 1000000}
tuned_by: relative_error
curves: false  # Keep the signals, for a report that draws them.

methods: [oracle, adaptive, known_noise, unknown_noise, rpbsid, cva, persistence]
skip: []
scenarios: {}
sweep: {}
parts: []

headline: {metric: null, interval: null, reference: oracle}  # null is the first metric, and the last interval.
report: null
tolerance: {relative: 1.0e-6, absolute: 1.0e-9}  # Of `recursid check`.
