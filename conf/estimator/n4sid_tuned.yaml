defaults:
  - n4sid
  - _self_
label: N4SID, tuned
tune:
  horizon: [3, 5, 7, 10, 14, 20]
