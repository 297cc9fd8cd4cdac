_target_: recursid.bench.experiments.filters.guessed
label: Unknown noise, λ = ${.forgetting}
degree: plant.degree
past_noise_gain: 0.01
noise_gain: 1.0
forgetting: 1.0
initial_covariance: 1.0e+6
bias: true
prepare: [shift]
