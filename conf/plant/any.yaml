# Each seed draws one of these, by their weights.
defaults:
  - lags
  - lead
  - inverse_response
  - stiff
  - integrator
  - modes
  - unstable
  - building
