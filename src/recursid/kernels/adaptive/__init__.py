"""The recursion of `AdaptiveARMAX`. `loop.run` takes each sample through these parts, in this order.

Two estimates see the data. The *quick bank*, a mixture of recursive ARMAX filters, predicts the next sample. The
*model* is the estimate from all samples since the plant last changed, and has the package `model` to itself.

    Part                                   Files                    Look here if
    1. Screen and delay u                  inputs, screening        a code or a spike in u is kept, or a real move lost
    2. Predict y with the quick bank       mixture                  the one-step prediction is poor
    3. Watch for feedback                  direct_terms, feedback   a controller is taken for a direct term
    4. Screen y against the prediction     outputs, screening       a spike or a frozen sensor is misjudged
    5. Try a suspected spike               trial, rival             a real jump stays rejected, or a spike is taken back
    6. Update the quick bank               mixture                  `steady_model` is wrong on clean data
    7. Blend the two predictions in a gap  handover                 a long forecast is poor
    8. Update and refit the model          model                    the model is wrong, or a change is misjudged

`mixture` is built from `regressor`, `prefilter` and `drift`, and `recovery` restarts a filter that has overflowed. The
arrays are declared in `state` (the whole) and `filters` (the bank). Which filters make up the bank, and which fits the
model tries, is in `estimators/adaptive/bank.py`.

The constants of a part stand at the top of its file, and those that a study can sweep are in `filters.Tuning` and
`model.watch.Tuning`. Index c is an output, m a filter, p a prefilter, j a parameter and k a sample.
A *deviation* is a standard deviation, and a *span* is the range of values that a signal has had.
"""
