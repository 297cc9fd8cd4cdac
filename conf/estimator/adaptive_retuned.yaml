# The constants of estimators/adaptive/bank.py. null keeps the shipped value, and `creep` has no effect.
_target_: recursid.bench.experiments.filters.retuned
label: Adaptive, retuned
degree: plant.degree
delay: plant.dead_time
mixture: {score_memory: null, caution: null, tail: null}
watch: {creep: null, wander: null, slack: null, surprise: null, doubt: null, chance: null, proof: null, floor: null,
        penalty: null, effort: null}
drift: 1.0  # A factor
