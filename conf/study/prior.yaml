defaults:
  - /protocol/ablation@_here_
  - /protocol/flows@_here_
  - _self_
title: The initial covariance
headline: {interval: INT1}
methods: [known_noise, known_noise_forgetting, unknown_noise, unknown_noise_forgetting, oracle]
sweep:
  estimator.*.initial_covariance: [1.0e-2, 1.0, 1.0e+2, 1.0e+4, 1.0e+6, 1.0e+8]
