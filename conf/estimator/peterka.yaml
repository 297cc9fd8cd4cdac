_target_: recursid.PeterkaFilter
label: Time-varying factors
degree: plant.degree
autocovariances: plant.autocovariances
initial_covariance: 1.0e+6
