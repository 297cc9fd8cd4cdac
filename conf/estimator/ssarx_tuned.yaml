defaults:
  - ssarx
  - _self_
label: SSARX, tuned
tune:
  horizon: [3, 5, 7, 10, 14, 20]
