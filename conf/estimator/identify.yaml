# The model of `recursid identify`. It is told nothing.
_target_: recursid.identification.for_studies.PredictionError
label: identify (ours)
