# Each seed draws one of these, by their weights.
defaults:
  - sensor_noise
  - heavy_tails
  - wandering_load
  - load_steps
  - daily_cycle
