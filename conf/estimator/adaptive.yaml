_target_: recursid.AdaptiveARMAX
label: Adaptive (ours)
degree: plant.degree
delay: plant.dead_time
direct: null
