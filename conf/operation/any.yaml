# Each seed draws one of these, by their weights.
defaults:
  - steps
  - bump
  - sweep
  - pulses
  - pi_many
  - pi_two
  - pi_fixed
  - cascade
  - thermostat
