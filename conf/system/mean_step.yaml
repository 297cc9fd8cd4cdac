# Carlsson's section 4.1. He does not state the noise level.
_target_: recursid.bench.experiments.tracking.SteppedARX
m: [0.0, 5.0]
at: 200
deviation: 1.0
