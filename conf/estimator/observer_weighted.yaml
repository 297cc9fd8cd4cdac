defaults:
  - observer_adjusting
  - _self_
label: Algorithm 1, weighted
weighted: true
regularization: 1.0e-3  # Of the freest pole; chosen on other seeds.
