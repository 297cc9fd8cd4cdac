_target_: recursid.KalmanPredictor
label: Oracle
model: plant.models
