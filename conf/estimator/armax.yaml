defaults:
  - arx
  - _self_
_target_: recursid.RecursiveARMAX
label: ARMAX, prediction error
noise_lags: plant.degree
method: prediction_error
