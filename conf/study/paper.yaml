defaults:
  - /protocol/paper@_here_
  - /protocol/flows@_here_
  - _self_
title: Grøtli, Haring and Fossøy (2025)
report: paper
curves: true
intervals:
  INT1-3: [20, 300]  # For NEES, which the start-up would swamp.
metrics: [fit, nees, nees_reference, parameter_error]
headline: {interval: INT3}
methods:
  - known_noise
  - known_noise_forgetting
  - unknown_noise
  - unknown_noise_forgetting
  - rpbsid
  - rpbsid_early
  - cva
  - ssarx
  - moesp
  - n4sid
  - adaptive
  - oracle
  - persistence
