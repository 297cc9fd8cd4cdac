# A first-order plant whose only noise is on the measurement.
_target_: recursid.StateSpace
A: 0.8
B: 1.0
C: 1.0
noise_gain: 1.0
