defaults:
  - paper
  - _self_
seeds: 100
metrics: [relative_error, fit]
