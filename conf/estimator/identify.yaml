# The model of `recursid identify`. It is told nothing.
_target_: recursid.identification.method.PredictionError
label: identify (ours)
