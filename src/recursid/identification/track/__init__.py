"""Stage 6: a recursive estimator goes through the record. It makes the predictions, and the user can go on with it.

beside_fit    The usual case: `AdaptiveARMAX` beside the batch fit
as_model      With `--method`, `--resume` or no moving input, the estimator's own model is the answer.
tracking      What either of those gives
set_up        A new estimator, from its method's name in `methods` and a `degree` that the early rows choose
resuming      A saved one
online        The pass through the record
comparison    The other methods, for `--compare`
"""
