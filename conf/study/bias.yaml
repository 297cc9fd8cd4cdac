defaults:
  - /protocol/ablation@_here_
  - _self_
title: The bias term (Remark 3)
methods: [known_noise, known_noise_forgetting, unknown_noise, unknown_noise_forgetting, oracle]
scenarios:
  no_offset: {}
  offset: {system.offset: 10.0}
sweep:
  estimator.*.bias: [false, true]
