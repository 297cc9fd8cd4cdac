defaults:
  - rls
  - _self_
forgetting: 0.9
