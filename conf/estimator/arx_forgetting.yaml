defaults:
  - arx
  - _self_
label: ARX, λ = ${.forgetting}
forgetting: 0.99
