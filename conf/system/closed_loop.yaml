# Åström's benchmark plant, with coloured noise, under proportional control.
_target_: recursid.bench.plants.systems.closed_loop
gain: 0.1
model:
  _target_: recursid.ARMAX
  past_output_gain: [-0.7, 1.5]
  past_input_gain: [0.5, 1.0]
  past_noise_gain: [0.2, -1.0]
  noise_gain: 1.0
