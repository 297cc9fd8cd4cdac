# bench/experiments/ablation.py lists the parts.
_target_: recursid.bench.experiments.ablation.without
label: Adaptive, less one part
degree: plant.degree
delay: plant.dead_time
part: nothing
