_target_: recursid.RecursiveARX
label: ARX
output_lags: plant.degree
input_lags: plant.input_lags
delay: plant.delay
forgetting: 1.0
initial_covariance: 1.0e+3
bias: true
