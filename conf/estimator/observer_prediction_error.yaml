defaults:
  - observer_adjusting
  - _self_
label: Prediction error (ours)
adjustment: prediction_error
prior_errors: 2.0
