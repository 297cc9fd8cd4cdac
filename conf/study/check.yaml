# What `recursid check` recomputes.
title: Numerical accuracy
seeds: 2
intervals: {early: [20, 100], late: [201, 299]}
training: 201
metrics: [relative_error, nees]
tuning: {seeds: 1}
methods: ["*"]  # Every shipped estimator that no other experiment below names
skip: [river, padasip, statsmodels, nfoursid]  # Optional packages, whose scores are not ours to guard
scenarios:
  two_tanks: {}
  two_by_two: {system: two_by_two, input: noise}
  closed_loop: {system: closed_loop, input: noise}
  model:
    system: process
    system.dead_time: [3, 8]
    system.time_constant: 5.0
    input: random_steps
    input.hold: 10
    fault: [gaps, quantised, drifting_load]
    metrics: [step_error, frequency_error, free_run_fit, ahead_fit, coverage, ahead_coverage]
    methods: [adaptive, arx, armax, ssarx]
    estimator.ssarx.prepare: [shift, centre]
  batch:  # Scored at the optimum, where the optimiser's path no longer shows
    experiment: prediction
    system: process
    system.dead_time: [3, 8]
    system.time_constant: 5.0
    input: random_steps
    input.hold: 10
    training: 301
    metrics: [free_run_fit, doubted, gain_covered]
    methods: [identify, pem, plain_oe, long_arx]
  drawn:
    plant: any
    channels: any
    operation: [pi_many, cascade]
    disturbance: any
    actuator: any
    logging: [compressed, spikes]
    metrics: [model_error, right, silently_wrong]
    methods: [adaptive, ssarx]
    estimator.adaptive.prepare: [align]
    estimator.ssarx.prepare: [screen, shift, centre]
  tracking:
    experiment: tracking
    system: gain_step
    input: noise
    metrics: [tracking_error]
    methods: [rls, rls_fast, rls_caption, random_walk, window, gradient]
  conditioning:
    experiment: conditioning
    system: ill_conditioned
    system.condition: 10.0
    metrics: [solution_error]
    methods: [normal_equations, textbook, ud, ldl, qr]
  observer:
    experiment: observer
    system: three_modes
    input: step
    estimator.*.adjust_from: 50
    metrics: [error_x3, last_pole3]
    methods: [observer, observer_adjusting, observer_weighted, observer_prediction_error, observer_kalman]
