"""Stage 2: the model structures that are tried. Nothing here picks a winner.

There are too many to list beforehand, so each function proposes a few, given the best fit so far. To teach the search
a new kind of plant, add such a function and list it in `choose/search.py`.

    model_set   The bounds of the set: which orders and dead times, and what the user has fixed
    fresh       Plain lags and modes from the grid of `scan`, and poles from `long_arx`
    neighbours  A pole or a zero more or less, an oscillation, an integrator, an unstable pole
    actuators   Each kind of nonlinear actuator
    noise       Noise models
    cycles      A load that repeats
    whole       Other initial states, a slow lag in place of noise, and poles that the inputs share
"""
