# The plant slows down and its gain grows, after the batch methods' training has ended.
_target_: recursid.bench.plants.systems.abrupt_change
at: 0.6
before:
  _target_: recursid.StateSpace
  A: [[0.7, 0.2], [0.0, 0.5]]
  B: [[0.1], [0.5]]
  C: [[1.0, 0.0]]
  state_noise_gain: [[0.02, 0], [0, 0]]
  noise_gain: [[0, 0.03]]
after:
  _target_: recursid.StateSpace
  A: [[0.85, 0.2], [0.0, 0.6]]
  B: [[0.2], [0.6]]
  C: [[1.0, 0.0]]
  state_noise_gain: [[0.02, 0], [0, 0]]
  noise_gain: [[0, 0.03]]
