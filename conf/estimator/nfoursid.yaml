_target_: recursid.bench.peers.nfoursid.NFourSID
label: nfoursid, N4SID
order: plant.order
prepare: [shift]
tune:
  horizon: [5, 10, 20, 40]
