_target_: recursid.RLS
label: Gradient, step ${.adaptation.step}
adaptation:
  _target_: recursid.Gradient
  step: 0.2
  offset: 1.0
