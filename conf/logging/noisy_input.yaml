# The logged input is a noisy reading of the real one.
noisy_input:
  _target_: recursid.bench.cases.recorders.NoisyInput
  weight: 1
  noise: [0.005, 0.05]  # of the input's deviation
