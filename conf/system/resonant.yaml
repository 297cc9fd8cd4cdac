# A lightly damped mode of radius 0.98 at 0.5 rad a sample. Measurement noise makes the ARMAX noise resonant too.
_target_: recursid.StateSpace
A: [[0.86, 0.47], [-0.47, 0.86]]
B: [[0.0], [0.3]]
C: [[1.0, 0.0]]
state_noise_gain: [[0, 0], [0.03, 0]]
noise_gain: [[0, 0.2]]
