# A regression whose condition number can be set.
_target_: recursid.bench.experiments.conditioning.Problem
parameters: 5
condition: 1000.0
precision: float64
prior: 100.0
