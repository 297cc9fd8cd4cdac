_target_: recursid.bench.experiments.conditioning.Solver
label: Normal equations
form: normal_equations
