"""Stage 3: which candidate wins, and on which samples. `choice.choose` is the way in.

It makes four choices, each of which needs the one below it.

    changes     Which rows the model is of: all, or those since the plant changed. `gains` gives the first hint.
    plant       Which reading of the inputs is right, where they have odd values
    samples     Which suspect samples of an output are left out
    structure/  The dead time, order, zeros and noise model of that output

`output` runs the last of these on a given set of samples, and `long_logs` keeps it quick.
"""
