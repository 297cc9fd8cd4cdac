_target_: recursid.Subspace
label: N4SID
weighting: n4sid
order: plant.order
horizon: 10
direct: plant.direct
prepare: [shift]
