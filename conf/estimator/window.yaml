_target_: recursid.RLS
label: Window of ${.adaptation.length}
initial_covariance: 1.0e+3
adaptation:
  _target_: recursid.Window
  length: 50
