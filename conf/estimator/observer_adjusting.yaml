defaults:
  - observer
  - _self_
label: With adjustment
adjust: true
