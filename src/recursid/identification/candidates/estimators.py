"""Denominators from other estimators. They can find an oscillation, to which adding real poles does not lead."""

import warnings
from contextlib import suppress

import numpy as np

from recursid._arrays import Array
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.estimators.ssarx import SSARX
from recursid.identification.fit.polynomials import StablePolynomial
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Numerator

_MOST_SAMPLES = 1500  # Enough for a starting point
_MOVE = 0.1  # Deviations by which an input has left its first value
_SAMPLES_BEFORE_MOVE = 50
_LEAST_HORIZON = 10  # Of SSARX


def estimated_denominators(
    signals: Signals, target: Array, numerators: tuple[Numerator, ...], order: int
) -> list[StablePolynomial]:
    """Of `AdaptiveARMAX` and of SSARX, from the inputs of the numerators to `target`. One that fails is left out."""
    u = np.column_stack([_without_dead_time(signals, numerator) for numerator in numerators])
    has_moved = np.abs(u - u[0]).max(axis=1) > _MOVE
    first = max(int(np.argmax(has_moved)) - _SAMPLES_BEFORE_MOVE, 0)
    part = slice(first, first + _MOST_SAMPLES)

    samples = np.arange(len(target))
    with_gaps = np.where(signals.known, target, np.nan)
    interpolated = np.interp(samples, samples[signals.known], target[signals.known])

    found = []
    for poles_of, y in ((_recursive_poles, with_gaps), (_subspace_poles, interpolated)):
        with suppress(ValueError, RuntimeError), warnings.catch_warnings(action="ignore"):
            found.append(poles_of(u[part], y[part], order))
    return [StablePolynomial.from_roots(poles) for poles in found if np.isfinite(poles).all()]


def _without_dead_time(signals: Signals, numerator: Numerator) -> Array:
    """The input, shifted so that y answers it at the next sample."""
    dead_time = max(int(numerator.delay) - 1, 0)
    earlier = np.maximum(np.arange(signals.samples) - dead_time, 0)
    return signals.u[numerator.input][earlier]


def _recursive_poles(u: Array, y: Array, order: int) -> np.ndarray:
    estimator = AdaptiveARMAX(order, u.shape[1], screen=False)
    estimator.run(u, y)
    return estimator.model.poles


def _subspace_poles(u: Array, y: Array, order: int) -> np.ndarray:
    method = SSARX(order, max(2 * order, _LEAST_HORIZON), direct=True, centre=True)
    return method.fit(u, y).model.poles
