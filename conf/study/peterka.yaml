defaults:
  - override /input: noise
title: The exact Bayesian estimator (Peterka 1981)
report: peterka
curves: true
samples: 500
intervals: {early: [10, 49], middle: [50, 249], late: [250, 499]}
metrics: [relative_error, parameter_error, nees]
headline: {reference: peterka}
methods: [peterka, peterka_steady, armax, arx, oracle]
scenarios:
  unit_root: {system: unit_root}
  closed_loop: {system: closed_loop}
