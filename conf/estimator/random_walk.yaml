_target_: recursid.RLS
label: Kalman filter
initial_covariance: 1.0e+3
adaptation:
  _target_: recursid.RandomWalk
  drift_covariance: [0.0, 0.01]
