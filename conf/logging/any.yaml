# Each seed draws one of these, by their weights.
defaults:
  - sound
  - gaps
  - spikes
  - sentinel
  - stuck
  - quantised
  - noisy_input
  - rounded_input
  - compressed
  - short
