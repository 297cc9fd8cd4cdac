"""The form and the coefficients of one output's model. A *fit* is one slot of the arrays here.

The output is y = z + ε. With the prefilter F = 1 - q⁻¹ γ(∇), where ∇ = 1 - q⁻¹ is the difference, the plant's part is

    z = [a(∇) z + c(∇) ε + t(∇) 1 + b(∇) u] q⁻¹ / F + d u.

That is the ARMAX model A y = B u + t + C ε with A = F - q⁻¹ a and C = A + q⁻¹ c. The prefilter is kept close to C,
so the filtered signals are the gradient of z (Ljung, *System Identification*, 1999, section 10.3). With c = 0 it is an
output-error model. The terms t hold the bias and the unknown first state. Powers of ∇ keep slow signals apart, where
plain lags would be all but equal.

Each signal is a *column*. Entry i of a column belongs to ∇ⁱ, and the last entry of an input's column is its d.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics.stability import fine_contraction
from recursid.kernels.numerics.vectors import copy, copy_rows

# The columns. After those of the inputs come each output's z and ε.
(
    PLANT,  # z
    NOISE,  # ε
    BIAS,  # 1
    FIRST_INPUT,
) = range(4)

# `Fits.form`
(
    OUTPUT,
    COUPLED,  # Whether the past of the other outputs enters, like further inputs
    FREE_NOISE,  # Whether c is estimated. If not, it is 0.
    COLOURED,  # Whether ε has a model of its own. `predictor` describes it.
    ORDER,
) = range(5)

MEMORIES = (1.0, 3.0, 9.0, 27.0, 81.0, 243.0, 4096.0)  # In samples, of the running means that predict ε
SLOWEST = len(MEMORIES) - 1
_FINE = 2e-5  # The least share by which roots are shrunk. More would turn an integrator into a lag.


class Fits(NamedTuple):
    """The first axis is the slot."""

    n_inputs: int
    first_output: int  # The column
    form: Integers
    prefilters: Array  # γ
    theta: Array  # [column] is a, c, t or b.
    colour: Array  # The weight of each running mean but the slowest


def start(slots: int, degree: int, n_inputs: int, n_outputs: int) -> Fits:
    """Each is of the first order, and says that y stays where it is."""
    form = np.zeros((slots, ORDER + 1), np.int64)
    form[:n_outputs, OUTPUT] = np.arange(n_outputs)
    form[:, ORDER] = 1
    first_output = FIRST_INPUT + n_inputs
    theta = np.zeros((slots, first_output + 2 * n_outputs, degree + 1))
    theta[:, PLANT, 0] = 1.0
    theta[:, NOISE, 0] = 1.0
    form[:, FREE_NOISE] = True
    return Fits(
        n_inputs=n_inputs,
        first_output=first_output,
        form=form,
        prefilters=np.zeros((slots, degree)),
        theta=theta,
        colour=np.zeros((slots, SLOWEST)),
    )


@inline
def n_columns(fits: Fits, slot: int) -> int:
    """Those that the fit uses, which come first. Of the outputs' columns, its own hold zeros."""
    return fits.theta.shape[1] if fits.form[slot, COUPLED] else fits.first_output


@inline
def filter_step(prefilter: Array, order: int, past: Array, value: float) -> None:
    """Take one more value of a signal through 1 / F. `past` is the filtered signal in powers of ∇."""
    for i in range(order):
        value += prefilter[i] * past[i]
    for i in range(order):
        before = past[i]
        past[i] = value
        value -= before


@helper
def assign(fits: Fits, target: int, source: int) -> None:
    for i in range(fits.form.shape[1]):
        fits.form[target, i] = fits.form[source, i]
    copy(fits.prefilters[target], fits.prefilters[source])
    copy_rows(fits.theta[target], fits.theta[source])
    copy(fits.colour[target], fits.colour[source])


@helper
def stabilise(fits: Fits, slot: int, radius: float, scratch: Array) -> bool:
    """Shrink the roots of C until they lie within `radius`. Returns whether any had to.

    Without a free noise model C is A, so only a fit that has one can be unstable.
    """
    theta = fits.theta[slot]
    prefilter = fits.prefilters[slot]
    order = fits.form[slot, ORDER]
    polynomial = scratch[0, :order]
    for i in range(order):
        polynomial[i] = prefilter[i] + theta[PLANT, i] - theta[NOISE, i]
    if not _shrink_roots(polynomial, radius, scratch):
        return False
    for i in range(order):
        if fits.form[slot, FREE_NOISE]:
            theta[NOISE, i] = prefilter[i] + theta[PLANT, i] - polynomial[i]
        else:
            theta[PLANT, i] = polynomial[i] - prefilter[i]
    return True


@inline
def _shrink_roots(polynomial: Array, radius: float, scratch: Array) -> bool:
    """Of 1 - q⁻¹ p(∇), by one factor. Returns whether any lay outside `radius`."""
    order = len(polynomial)
    swap_basis(polynomial)
    oldest_first = scratch[1, :order]
    for i in range(order):
        oldest_first[i] = polynomial[order - 1 - i]
    factor = fine_contraction(oldest_first, -1.0, radius, _FINE, scratch[2])
    for i in range(order):
        polynomial[i] *= factor ** (i + 1)
    swap_basis(polynomial)
    return factor < 1


@helper
def swap_basis(polynomial: Array) -> None:
    """From powers of ∇ to powers of q⁻¹, or back: p(x) becomes p(1 - x), by Horner's scheme."""
    order = len(polynomial)
    for i in range(order):
        for j in range(order - 2, i - 1, -1):
            polynomial[j] += polynomial[j + 1]
    for i in range(1, order, 2):
        polynomial[i] = -polynomial[i]


@helper
def move_prefilter(fits: Fits, slot: int) -> None:
    """Set F = C, and keep the model as it is."""
    theta = fits.theta[slot]
    for i in range(fits.form[slot, ORDER]):
        move = theta[PLANT, i] - theta[NOISE, i]
        for column in range(FIRST_INPUT, fits.first_output):
            theta[column, i] += theta[column, -1] * move
        fits.prefilters[slot, i] += move
        theta[PLANT, i] = theta[NOISE, i]


@helper
def add_pole(fits: Fits, slot: int, pole: float) -> None:
    """Multiply all polynomials by 1 - pole q⁻¹. That raises the order, and keeps the model as it is."""
    fits.form[slot, ORDER] += 1
    order = fits.form[slot, ORDER]
    _multiply(fits.prefilters[slot], order, pole)
    fits.prefilters[slot, 0] += pole
    for column in range(n_columns(fits, slot)):
        _multiply(fits.theta[slot, column], order, pole)


@helper
def _multiply(polynomial: Array, length: int, pole: float) -> None:
    """By 1 - pole q⁻¹ = (1 - pole) + pole ∇."""
    lower = 0.0
    for i in range(length):
        own = polynomial[i]
        polynomial[i] = (1 - pole) * own + pole * lower
        lower = own
