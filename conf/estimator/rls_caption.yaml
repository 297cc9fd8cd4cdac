# Carlsson's Figure 2 has λ = 0.94 in its caption, and 0.98 in the text.
defaults:
  - rls
  - _self_
forgetting: 0.94
