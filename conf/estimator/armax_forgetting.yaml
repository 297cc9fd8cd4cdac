defaults:
  - armax
  - _self_
label: ARMAX, prediction error, λ = ${.forgetting}
forgetting: 0.98
