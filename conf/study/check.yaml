# What `recursid check` recomputes. Every shipped estimator has a place here.
title: Numerical accuracy
seeds: 2
intervals: {early: [20, 100], late: [201, 299]}
training: 201
metrics: [relative_error, nees]
tuning: {seeds: 1}
methods:
  [oracle, persistence, adaptive, known_noise, known_noise_forgetting, unknown_noise, unknown_noise_forgetting,
   peterka, peterka_steady, arx, armax, armax_forgetting, armax_extended, oe, box_jenkins, rpbsid, rpbsid_tuned,
   n4sid, n4sid_tuned, cva, cva_tuned, moesp, moesp_tuned, ssarx, ssarx_tuned]
scenarios:
  two_tanks: {}
  two_by_two: {system: two_by_two, input: noise}
  closed_loop: {system: closed_loop, input: noise}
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
    estimator.observer_adjusting.adjust_from: 50
    metrics: [error_x3, last_pole3]
    methods: [observer, observer_adjusting]
