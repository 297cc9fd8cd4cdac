# Another stable plant for each seed.
_target_: recursid.bench.plants.systems.random_stable
max_order: 4
max_channels: 2
max_radius: 0.98
noise: [0.03, 0.5]
