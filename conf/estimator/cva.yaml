defaults:
  - n4sid
  - _self_
label: CVA
weighting: cva
