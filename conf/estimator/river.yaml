_target_: recursid.bench.peers.river.River
label: river, Bayesian regression
output_lags: plant.degree
input_lags: plant.input_lags
delay: plant.delay
noise_lags: plant.degree
tune:
  extra_lags: [0, 10, 30]
  smoothing: [null, 0.99]
  beta: [1.0e+2, 1.0e+6, 1.0e+12]
