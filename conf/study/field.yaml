defaults:
  - override /system: process
  - override /input: random_steps
title: The model, on logs as they come from the field
report: field
seeds: 100
samples: 3000
training: 3000  # A batch method has the whole log, as a recursive one has by its end.
score_training: false
metrics:
  [step_error, frequency_error, free_run_fit, fit, ahead_fit, coverage, ahead_coverage, false_alarms, detection_delay,
   doubted, gain_covered, time_constant_covered]
ahead: {forecasts: 30}
headline: {reference: adaptive}
tuning: {seeds: 10}
tuned_by: step_error
methods:
  [identify, pem, adaptive, known_noise, arx, armax, armax_forgetting, oe, box_jenkins, rpbsid_tuned,
   n4sid_tuned, cva_tuned, moesp_tuned, ssarx_tuned, plain_oe, long_arx]

# Each method but `identify` is told the degree and the dead time. The baselines also get our screening, and centred
# data unless they fit a level themselves.
estimator:
  known_noise: {prepare: [screen, shift, centre]}
  arx: {prepare: [screen, centre]}
  armax: &polynomial {prepare: [screen, centre], tune: {initial_covariance: [1.0, 1.0e+3, 1.0e+6]}}
  armax_forgetting: *polynomial
  oe: *polynomial
  box_jenkins: *polynomial
  rpbsid_tuned:
    prepare: [screen, shift, centre]
    tune: {past: [5, 10, 20, 40], forgetting: [0.99, 0.998, 1.0], regularization: [1.0e-4, 1.0e-2, 0.2]}
  n4sid_tuned: &batch {prepare: [screen, shift], centre: true, tune: {horizon: [5, 10, 20, 40]}}
  cva_tuned: *batch
  moesp_tuned: *batch
  ssarx_tuned: *batch
  plain_oe: {prepare: [screen, shift], tune: {most_poles: [2]}}
  long_arx: {prepare: [screen, shift], tune: {most_poles: [2]}}

scenarios:
  clean: {}
  step: {label: One step, input: step, input.at: 500, fault: quantised, system.dead_time: [5, 20]}
  bump: {label: One bump, input: bump, input.at: 500, input.length: 1000, fault: quantised, system.dead_time: [5, 20]}
  dead_time: {system.dead_time: [25, 60]}
  oversampled: {system.time_constant: 400.0, input.hold: 1000, samples: 16000, training: 16000}
  idle_end: {label: Idle at the end, input.active: 0.25}
  gaps: {fault: gaps}
  spikes: {fault: spikes}
  sentinel: {label: Bad-value code, fault: sentinel}
  stuck: {label: Frozen sensor, fault: stuck}
  drifting_load: {fault: drifting_load}
  closed_loop: {system.controlled: true, input.hold: 150}
  gain_change: {system.gain_change: 0.5}
