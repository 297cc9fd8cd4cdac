defaults:
  - /protocol/ablation@_here_
  - /protocol/flows@_here_
  - _self_
title: Baselines tuned on separate seeds
methods:
  [rpbsid, rpbsid_tuned, n4sid, n4sid_tuned, cva, cva_tuned, moesp, moesp_tuned, ssarx, ssarx_tuned,
   unknown_noise_forgetting, adaptive, oracle]
