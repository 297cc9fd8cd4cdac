defaults:
  - arx_forgetting
  - _self_
forgetting: 0.95
