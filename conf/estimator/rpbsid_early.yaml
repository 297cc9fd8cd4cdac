# It starts once the past window is full, as the paper's text suggests.
defaults:
  - rpbsid
  - _self_
label: RPBSID, early start
start: ${.past}
