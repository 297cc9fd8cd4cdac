_target_: recursid.RLS
label: RLS, λ = ${.forgetting}
forgetting: 0.98
initial_covariance: 1.0e+3
