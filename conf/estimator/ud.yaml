_target_: recursid.bench.experiments.conditioning.Solver
label: UD (Bierman)
form: ud
