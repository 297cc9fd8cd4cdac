defaults:
  - /protocol/ablation@_here_
  - /protocol/flows@_here_
  - _self_
title: The noise level
methods: [known_noise, unknown_noise, unknown_noise_forgetting, rpbsid, cva, adaptive, oracle]
sweep:
  noise.level: [0.1, 0.3, 1.0, 3.0, 10.0]
