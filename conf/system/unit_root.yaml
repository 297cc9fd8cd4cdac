# C(q) = 1 - q⁻¹ has its root on the unit circle.
_target_: recursid.ARMAX
past_output_gain: [0.8]
past_input_gain: [1.0]
past_noise_gain: [-1.0]
noise_gain: 1.0
