defaults:
  - /protocol/ablation@_here_
  - /protocol/flows@_here_
  - _self_
title: The input signal
methods: [known_noise, unknown_noise, unknown_noise_forgetting, rpbsid, cva, adaptive, oracle]
sweep:
  input: [square, prbs, multisine, noise, step]
