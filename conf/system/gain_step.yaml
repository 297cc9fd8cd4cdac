# Carlsson's section 4.2. He states neither the noise level nor the input.
_target_: recursid.bench.experiments.tracking.SteppedARX
a: [0.8, 0.8]
b: [1.0, 1.5]
at: 200
deviation: 0.5
