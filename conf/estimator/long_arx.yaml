_target_: recursid.bench.baselines.reduced_arx.ReducedARX
label: Long ARX, reduced
degree: plant.degree
direct: plant.direct
prepare: [shift]
tune:
  lags: [10, 30, 80]
  most_poles: [3, 6]
