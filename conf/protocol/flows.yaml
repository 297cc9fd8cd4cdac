# The two cases of the paper.
scenarios:
  constant_flow: {}
  increasing_flow:
    system.flow_slope: 0.005
    skip: [known_noise, known_noise_forgetting]  # The true noise gains change with the flow.
