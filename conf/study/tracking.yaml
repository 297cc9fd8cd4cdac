defaults:
  - override /system: gain_step
  - override /input: noise
title: Tracking parameters that jump (Carlsson 2011)
report: tracking
experiment: tracking
samples: 400
intervals: {steady: [100, 199], after_jump: [200, 399]}
metrics: [tracking_error]
headline: {reference: rls}
methods: [rls, rls_caption, random_walk, window, gradient]
scenarios:
  mean_step: {system: mean_step, methods: [rls, rls_fast], curves: true}
  gain_step: {curves: true}
  mean_step_sweep:
    system: mean_step
    methods: [rls]
    sweep: &rates
      estimator.rls.forgetting: [0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.94, 0.96, 0.98, 0.99, 1.0]
  gain_step_sweep: {methods: [rls, random_walk], sweep: *rates}
