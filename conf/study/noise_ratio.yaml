defaults:
  - /protocol/ablation@_here_
  - /protocol/flows@_here_
  - _self_
title: Process noise against measurement noise
methods: [known_noise, unknown_noise, unknown_noise_forgetting, rpbsid, rpbsid_tuned, adaptive, oracle]
sweep:
  noise.process: [0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0]
