defaults:
  - arx
  - _self_
_target_: recursid.RecursiveOE
label: Output error
