# Table I of Grøtli, Haring and Fossøy.
_target_: recursid.RPBSID
label: RPBSID
order: plant.order
past: 5
future: 5
forgetting: 0.9
regularization: 0.2
prepare: [shift]
