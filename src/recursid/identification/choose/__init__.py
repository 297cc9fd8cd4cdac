"""Stage 3: which candidate wins, and on which samples. `choice.choose` is the way in.

It makes these choices, each of which needs those below it.

    changes     Which rows the model is of: all, or those since the plant changed. `gains` gives the first hint.
    plant       Which reading of the inputs is right, where they have odd values. `feedback` says which are controlled.
    samples     Which suspect samples of an output are left out
    finalists   The rule of choice between the model that predicts best and those that simulate best, by `held_out`
    actuators   Whether the model that predicts best has a nonlinear actuator
    search      The structure with the lowest criterion, among all candidates

`output` runs the last three on a given set of samples, and `long_logs` keeps that quick. `finishing` converges the
winner, and `alternatives` lists the fits that its intervals must hold too.
"""
