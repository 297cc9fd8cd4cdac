_target_: recursid.bench.peers.padasip.Padasip
label: padasip, RLS
output_lags: plant.degree
input_lags: plant.input_lags
delay: plant.delay
tune:
  extra_lags: [0, 10, 30]
  mu: [1.0, 0.99]
  eps: [1.0e-2, 1.0e-6, 1.0e-12]
