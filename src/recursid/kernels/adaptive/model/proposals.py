"""The fits that a search tries. Each is made from the best so far, by one row of a table.

Each round starts from other time constants, so the rounds together try many starts, and each of them is short.
"""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive.model import fits as forms
from recursid.kernels.adaptive.model.arrays import BEST, IDLE, LINEAR, POLISHING, STARTING, TRIAL
from recursid.kernels.adaptive.model.fits import (
    COLOURED,
    COUPLED,
    FREE_NOISE,
    MEMORIES,
    NOISE,
    ORDER,
    PLANT,
    SLOWEST,
    Fits,
)
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics.vectors import copy, fill, fill_rows

# The kinds of proposal. Each has a whole number, its *choice*, and a range of time constants.
(
    KEEP,  # The best as it is
    TOGGLE,  # With the opposite of the entry of `Fits.form` that is its choice
    ADD_POLE,  # With one more pole
    FRESH,  # From nothing. Its choice is added to the best's order.
    FRESH_ARX,  # The same, with a free noise model that starts white. It has the full degree.
) = range(5)

# The columns of the table. An end s of the range stands for a time constant of (samples in the round)^s.
KIND, CHOICE, SHORTEST, LONGEST = range(4)

_GOLDEN = (5**0.5 - 1) / 2  # Its multiples, less their whole parts, fill the unit interval evenly.
_CLEARLY_UNSTABLE = 1.001  # The estimate of an integrator's pole strays a little past 1.


@helper
def make(fits: Fits, row: Array, samples: int, rounds: int) -> int:
    """Put the proposal into the slot `TRIAL`. Returns its first stage, or `IDLE` if it does not apply."""
    forms.assign(fits, TRIAL, BEST)
    kind = int(row[KIND])
    choice = int(row[CHOICE])
    share = (rounds * _GOLDEN) % 1
    time_constant = samples ** (row[SHORTEST] + share * (row[LONGEST] - row[SHORTEST]))
    if kind == KEEP:
        return LINEAR
    if kind == TOGGLE:
        return _toggle(fits, choice)
    if kind != ADD_POLE:
        return _start_afresh(fits, kind, choice, time_constant)
    if fits.form[TRIAL, ORDER] == fits.prefilters.shape[1]:
        return IDLE
    forms.add_pole(fits, TRIAL, np.exp(-1 / time_constant))
    return LINEAR


@inline
def _toggle(fits: Fits, entry: int) -> int:
    form = fits.form[TRIAL]
    form[entry] = 1 - form[entry]
    if entry == COLOURED:
        fill(fits.colour[TRIAL], 0.0)
    if entry == COUPLED:
        fill_rows(fits.theta[TRIAL, fits.first_output :], 0.0)
    return POLISHING


@inline
def _start_afresh(fits: Fits, kind: int, choice: int, time_constant: float) -> int:
    """With all poles of the prefilter alike."""
    form = fits.form[TRIAL]
    degree = fits.prefilters.shape[1]
    order = form[ORDER] + choice
    pole = np.exp(-np.sqrt(max(order, 1)) / time_constant)
    if kind == FRESH_ARX:
        order = degree
        pole = 0.0
    if not 0 < order <= degree:
        return IDLE

    form[ORDER] = 0
    form[COUPLED] = kind == FRESH_ARX and fits.theta.shape[1] > fits.first_output + 2
    form[FREE_NOISE] = kind == FRESH_ARX or fits.n_inputs == 0
    form[COLOURED] = kind != FRESH_ARX and fits.n_inputs > 0 and (form[COLOURED] or choice > 0)
    fill_rows(fits.theta[TRIAL], 0.0)
    fill(fits.prefilters[TRIAL], 0.0)
    for _ in range(order):
        forms.add_pole(fits, TRIAL, pole)
    fill(fits.colour[TRIAL], 0.0)
    if form[COLOURED]:
        _pass_above(fits, time_constant)
    return STARTING


@inline
def _pass_above(fits: Fits, time_constant: float) -> None:
    """A noise model that takes what is slower than the prefilter for a load."""
    memory = 0
    while memory < SLOWEST - 1 and MEMORIES[memory] < time_constant:
        memory += 1
    fits.colour[TRIAL, memory] = 1.0


@helper
def finish_start(fits: Fits, scratch: Array) -> None:
    """The least-squares fit is in place. It keeps its C = F if that is to be free, or if its plant is unstable."""
    theta = fits.theta[TRIAL]
    form = fits.form[TRIAL]
    estimate = scratch[-1]  # `stabilise` leaves this row alone.
    copy(estimate, theta[PLANT])
    if form[FREE_NOISE] or forms.stabilise(fits, TRIAL, _CLEARLY_UNSTABLE, scratch):
        form[FREE_NOISE] = True
        copy(theta[PLANT], estimate)
        copy(theta[NOISE], estimate)
