_target_: recursid.bench.plants.signals.noise
mean: 0.0
deviation: 1.0
