_target_: recursid.bench.plants.signals.multisine
sines: 24
bandwidth: 0.96  # Of the Nyquist frequency. Subspace methods need the whole band.
mean: 0.65
deviation: 0.65
