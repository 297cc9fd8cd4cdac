"""Stage 2: the model structures that are tried. Nothing here picks a winner.

There are too many to list beforehand, so `choose` asks for them step by step, each time near its best fit so far.

    model_set     The bounds of the set: which orders and dead times, and what the user has fixed
    first_order   One lag and a dead time, from a grid
    higher_order  One more pole than a given fit has
    estimators    Poles from the recursive and the subspace estimators
    variants      Other dead times and numerators, an integrator, and no dynamics
    noise         Noise models
"""
