_target_: recursid.bench.peers.statsmodels.Statsmodels
label: statsmodels, ARDL
output_lags: plant.degree
input_lags: plant.input_lags
delay: plant.delay
tune:
  extra_lags: [0, 3, 10, 30, 60]
