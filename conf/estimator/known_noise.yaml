_target_: recursid.bench.experiments.filters.informed
label: Known noise, λ = ${.forgetting}
model: plant.armax
degree: plant.degree
past_noise_scale: 1.0
noise_scale: 1.0
forgetting: 1.0
initial_covariance: 1.0e+6
bias: true
prepare: [shift]
