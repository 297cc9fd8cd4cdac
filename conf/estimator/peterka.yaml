_target_: recursid.PeterkaFilter
label: Peterka, time-varying factors
degree: plant.degree
autocovariances: plant.autocovariances
initial_covariance: 1.0e+6
prepare: [shift]
