defaults:
  - n4sid
  - _self_
label: MOESP
weighting: moesp
