# The batch prediction-error fit, told what the other methods are.
_target_: recursid.identification.for_studies.PredictionError
label: Batch PEM (ours)
degree: plant.degree
delay: plant.dead_time
