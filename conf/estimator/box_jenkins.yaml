defaults:
  - armax
  - _self_
_target_: recursid.RecursiveBJ
label: Box-Jenkins
disturbance_lags: plant.degree
