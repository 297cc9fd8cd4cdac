defaults:
  - override /input: noise
title: Round-off and bias (Hesketh 2011)
report: numerics
seeds: 50
methods: [arx, oe]
scenarios:
  conditioning:
    experiment: conditioning
    system: ill_conditioned
    samples: 100
    intervals: {all: [0, 99]}
    metrics: [solution_error, lost_definiteness]
    methods: [normal_equations, textbook, ud, ldl, qr]
    headline: {reference: qr}
    sweep:
      system.condition: [1.0e+1, 1.0e+2, 1.0e+3, 1.0e+4, 1.0e+5, 1.0e+6, 1.0e+8, 1.0e+10, 1.0e+12]
      system.precision: [float32, float64]
  bias:
    system: noisy_sensor
    samples: 2000
    metrics: [pole_error, parameter_error]
    headline: {reference: oe}
    sweep:
      noise.measurement: [0.1, 0.25, 0.5, 1.0, 1.5, 2.0]
