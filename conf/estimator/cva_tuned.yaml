defaults:
  - cva
  - _self_
label: CVA, tuned
tune:
  horizon: [3, 5, 7, 10, 14, 20]
