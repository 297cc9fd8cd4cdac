_target_: recursid.AdaptiveARMAX
label: Adaptive (ours)
degree: plant.degree
