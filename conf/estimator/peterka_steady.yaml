_target_: recursid.PeterkaFilter
label: Peterka, steady-state factors
degree: plant.degree
moving_average: plant.moving_average
noise_covariance: plant.noise_covariance
steady_state: true
initial_covariance: 1.0e+6
prepare: [shift]
