"""The model of `AdaptiveARMAX`: the estimate from all samples since the plant last changed. Each output has its own.

    Part                                 Files                  Look here if
    The form of a model, and its errors  fits, predictor        an estimate is biased on a long and clean log
    The recursive estimate               tracker                the model does not follow a load
    The refit from the recent samples    search, proposals      the model has a wrong order, or is in a local minimum
    When to refit, and from what         schedule, memory       a refit comes late, or loses what the model knew
    Which samples say something          excitation             a quiet loop or a resting input spoils the model
    The test for a change                cusum, challenger,     a change is missed, late or false
                                         change, split

The arrays are declared in `arrays`, and the counters and constants of the supervision in `watch`.

A change is detected by comparing a long-term with a short-term estimate, as in the two-model approach of Basseville and
Nikiforov, *Detection of Abrupt Changes*, 1993:

1. `cusum` watches the model's standardised innovations. When a sum passes its threshold, that is a *surprise*.
2. `tracker` first takes a surprise for a load, and learns the level anew. It also restarts the `challenger`.
3. `change` tests the challenger's parameters against the model's, by a χ² that leaves the level out. If they differ
   significantly in several tests in a row, the model takes the challenger's estimate. A large difference is reported.
4. A young model's difference is left to a refit first. After each refit, `split` looks back over its samples for a
   point at which the plant changed.
"""
