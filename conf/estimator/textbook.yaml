_target_: recursid.bench.experiments.conditioning.Solver
label: Textbook RLS
form: textbook
