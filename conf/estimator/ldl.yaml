_target_: recursid.bench.experiments.conditioning.Solver
label: LDL (dyadic)
form: ldl
