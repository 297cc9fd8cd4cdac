defaults:
  - /protocol/ablation@_here_
  - /protocol/flows@_here_
  - _self_
title: The degree
methods: [known_noise, unknown_noise, unknown_noise_forgetting, adaptive, oracle]
sweep:
  estimator.*.degree: [1, 2, 3, 4, 6, 8]
