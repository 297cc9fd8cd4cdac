_target_: recursid.SSARX
label: SSARX
order: plant.order
horizon: 10
direct: plant.direct
prepare: [shift]
