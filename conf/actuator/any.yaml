# Each seed draws one of these, by their weights.
defaults:
  - linear
  - saturation
  - dead_zone
  - curved_valve
  - backlash
  - friction
