defaults:
  - moesp
  - _self_
label: MOESP, tuned
tune:
  horizon: [3, 5, 7, 10, 14, 20]
