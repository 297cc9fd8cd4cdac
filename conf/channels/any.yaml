# Each seed draws one of these, by their weights.
defaults:
  - single
  - several
  - idle
  - together
  - weather
  - coupled
