defaults:
  - observer
  - _self_
label: Algorithm 1
adjust: true
