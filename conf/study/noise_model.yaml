defaults:
  - /protocol/ablation@_here_
  - _self_
title: Wrong noise gains
methods: [known_noise, known_noise_forgetting, unknown_noise, adaptive, oracle]
scenarios:
  past_gain:
    sweep:
      estimator.*.past_noise_scale: [-1.0, 0.0, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0]
  present_gain:
    sweep:
      estimator.*.noise_scale: [-1.0, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 4.0]
