defaults:
  - armax
  - _self_
label: ARMAX, extended least squares
method: extended
