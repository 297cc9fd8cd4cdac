_target_: recursid.bench.experiments.conditioning.Solver
label: QR
form: qr
