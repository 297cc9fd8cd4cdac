_target_: recursid.bench.signals.multisine
sines: 24
bandwidth: 0.5  # of the Nyquist frequency
mean: 0.65
deviation: 0.65
