defaults:
  - /protocol/ablation@_here_
  - _self_
title: The rate of drift
methods: [unknown_noise, unknown_noise_forgetting, rpbsid, cva, armax_forgetting, adaptive, oracle]
sweep:
  system.flow_slope: [0.0, 0.001, 0.0025, 0.005, 0.01, 0.02]
