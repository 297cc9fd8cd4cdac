defaults:
  - observer_prediction_error
  - _self_
label: Extended Kalman filter (ours)
adjustment: kalman
