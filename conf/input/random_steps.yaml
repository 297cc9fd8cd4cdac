_target_: recursid.bench.plants.signals.random_steps
hold: 50  # samples, on average
low: -1.0
high: 1.0
active: 1.0  # The share of the record in which it moves
