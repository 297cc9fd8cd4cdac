_target_: recursid.bench.baselines.output_error.OutputError
label: Output error, multi-start
degree: plant.degree
direct: plant.direct
prepare: [shift]
tune:
  most_poles: [2, 4, 6]
