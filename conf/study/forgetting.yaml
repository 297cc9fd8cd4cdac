defaults:
  - /protocol/ablation@_here_
  - /protocol/flows@_here_
  - _self_
title: The forgetting factor
methods: [known_noise, unknown_noise, rpbsid, armax, adaptive, oracle]
sweep:
  estimator.*.forgetting: [0.8, 0.85, 0.9, 0.95, 0.98, 0.99, 1.0]
