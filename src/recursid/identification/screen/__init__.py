"""Stage 1: which samples look bad, before there is any model. `screening.screen` is the way in.

    limits      Refuses a record that is too small, or a model that is too large
    inputs      Bad values and gaps in the inputs
    outputs     Bad samples of an output, from `codes`, `spikes` and `frozen`
    feedback    How an input and an output depend on each other, by the least squares of `regression`
    sensor      The noise and the resolution of a signal

A sample that looks bad is only a suspect. `choose/samples.py` decides, once there is a model.
"""
