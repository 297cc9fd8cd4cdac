defaults:
  - override /system: three_modes
  - override /input: step
title: An observer from an estimated state matrix (Ding, He, Chen and Guan)
report: observer
experiment: observer
seeds: 100
chunk: 50
samples: 10000
intervals: {settled: [4000, 9999]}
metrics:
  [error_x3, error_x1, error_x2, first_pole1, first_pole2, first_pole3, last_pole1, last_pole2, last_pole3,
   intervals_hold, gain_stable]
headline: {reference: observer}
methods: [observer, observer_adjusting, observer_weighted, observer_prediction_error, observer_kalman]
scenarios:
  step: {curves: true}
  sine: &sine
    curves: true
    input: multisine
    input.sines: 1
    input.bandwidth: 0.002  # 1 Hz
    input.mean: 0.0
    input.deviation: 0.7071
  printed_step: &printed
    label: Step, printed start
    curves: true
    estimator.*.start: [-4.78, -10.03, -16.95]
    estimator.*.gain: [0.2, 0.6, 0.2]
  printed_sine:
    <<: [*sine, *printed]
    label: Sine, printed start
  measurements:
    methods: [observer]
    samples: 100  # Only the regression matters here.
    intervals: {all: [0, 99]}
    metrics: [first_pole1, first_pole2, first_pole3, intervals_hold]
    headline: {metric: first_pole3}
    sweep:
      system.measurements: [120, 150, 250, 500]
