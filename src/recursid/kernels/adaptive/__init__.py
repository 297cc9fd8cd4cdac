"""The recursion of `AdaptiveARMAX`. `loop.run` takes each sample through these parts, in this order.

Two banks of recursive ARMAX filters see the data. The *quick* bank predicts the next sample. The *slow* bank holds the
model: two *keepers*, which forget nothing, and a *challenger*, which has only the recent samples.

    Part                                   Files                    Look here if
    1. Screen and delay u                  inputs, screening        a code or a spike in u is kept, or a real move lost
    2. Predict y with the quick bank       mixture                  the one-step prediction is poor
    3. Screen y against that prediction    outputs, screening       a spike or a frozen sensor is misjudged
    4. Try a suspected spike               trial, rival             a real jump stays rejected, or a spike is taken back
    5. Update both banks                   mixture                  an estimate is wrong on clean data
    6. Supervise the model                 keeper, cusum            the model does not follow a load or a slow drift
    7. Test for a change                   challenger, change       a change is missed, late or false
    8. Blend the two predictions in a gap  handover                 a long forecast is poor
    9. Refit a young model                 schedule, replay, memory a local minimum lasts, or a sample is held up

`mixture` is built from `regressor`, `prefilter` and `drift`, and `recovery` restarts a filter that has overflowed. The
arrays are declared in `state` (the whole), `filters` (a bank) and `watch` (the supervision). Which filters make up each
bank is in `estimators/adaptive/bank.py`.

A change is detected by comparing a long-term with a short-term estimate, as in the two-model approach of Basseville and
Nikiforov, *Detection of Abrupt Changes*, 1993:

1. `cusum` watches the model's standardised innovations. When a sum passes its threshold, that is a *surprise*.
2. `keeper` first takes a surprise for a load, and frees the model's bias. It also restarts the `challenger`.
3. `change` tests the challenger's parameters against the model's, by a χ² that leaves the bias out. If they differ
   significantly in several tests in a row, the keepers take the challenger's estimate. A large difference is reported.

The constants of a part stand at the top of its file, and those that a study can sweep are in `filters.Tuning` and
`watch.Tuning`. Index c is an output, m a filter, p a prefilter, j a parameter and k a sample.
A *deviation* is a standard deviation, and a *span* is the range of values that a signal has had.
"""
