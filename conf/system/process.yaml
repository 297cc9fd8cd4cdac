# Another plant of second order for each seed. Times are in samples.
_target_: recursid.bench.plants.process.process
kinds: [lags, resonance, inverse_response]
time_constant: 20.0  # Each seed draws 0.7 to 1.4 times this.
dead_time: [0, 0]
noise: 0.01  # of the gain
gain_change: 0.0
change_at: 0.8  # of the record
controlled: false
