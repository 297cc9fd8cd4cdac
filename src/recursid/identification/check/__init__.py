"""Stage 4: what there is to say against the model. `verdict.check` runs these on the batch fit, and changes nothing.

    bad_samples  What was left out                   bad_values, frozen, standstill
    excitation   Inputs that cannot tell the plant   constant_input, copies, one_frequency
    feedback     A loop that nothing moves           feedback
    changes      More than one plant in the log      changed, gain_differs
    plant        What is unusual in the plant        nonlinear, unstable, misfit
    simulation   The fit on the rows that it saw     poor_simulation
    uncertainty  A model that the log leaves open    not_settled, uncertain
    held_back    The fit on later rows               poor_unseen
    second_log   The fit on another log              poor_validation

The last column is the `kind` of each `Finding`. `predictions` scores a recursive estimator on the rows that `split`
names, and `estimator` has the warnings that come from it.
"""
