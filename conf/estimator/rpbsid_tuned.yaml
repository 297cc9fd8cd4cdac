_target_: recursid.RPBSID
label: RPBSID, tuned
order: plant.order
future: 5
prepare: [shift]
tune:
  past: [5, 8, 12]
  forgetting: [0.9, 0.95, 0.98, 0.995, 1.0]
  regularization: [1.0e-6, 1.0e-4, 1.0e-2, 0.2]
