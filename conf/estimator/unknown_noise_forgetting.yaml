defaults:
  - unknown_noise
  - _self_
forgetting: 0.9
