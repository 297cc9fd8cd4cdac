"""Cross-validation of the order. On a real plant the BIC keeps falling with the order, for modes that are not there."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.estimation import Fit, best_of, optimise
from recursid.identification.fit.regressors import whiten
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.simulation import simulate
from recursid.identification.fit.structure import NoiseModel

# The split into estimation and validation samples
_ESTIMATION_SHARE = 0.7  # Of the inputs' large moves
_LARGE_MOVE = 0.01  # Of the largest move, in squares
_LEAST_MOVES = 4
_LEAST_VALIDATION_MOVES = 2
_LEAST_SAMPLES = 150
_LEAST_ESTIMATION_SHARE = 0.2  # Of the known samples
_LEAST_VALIDATION_SHARE = 0.05

# When a lower order does as well as the one of least BIC
_HOPELESS = 1.25  # One whose RMS prediction error is larger by this factor is not tried.
_AS_GOOD = 1.02  # Its RMS simulation error on the validation samples may be larger by this factor,
_CHANCE = 6.0  # and twice its log-likelihood there smaller by this, which is 2.4 standard errors of one parameter.
_ALIKE = 0.02  # Without a split, the two simulations may differ by this share of y's deviation.

_ROUND_OFF = 1e-12


class _Errors(NamedTuple):
    """RMS values on the validation samples."""

    simulation: float
    prediction: float


def simplest(by_order: list[Fit], index: int) -> Fit:
    """The first of the fits that does as well as the one of least BIC. They differ in the order of group `index`."""
    best = best_of(by_order)
    most_loss = 2 * best.signals.n_known * np.log(_HOPELESS)
    lower_orders = by_order[: by_order.index(best)]
    lower_orders = [fit for fit in lower_orders if fit.loss - best.loss < most_loss]
    if not lower_orders:
        return best

    split = _split(best.signals)
    if split is None:
        return _first_alike(lower_orders, best, index)

    noise = best.structure.noise
    n_validation = best.signals.known[split:].sum()
    standard = _validation_errors(best, split, noise, index)
    for fit in lower_orders:
        errors = _validation_errors(fit, split, noise, index)
        likelihood_ratio = 2 * n_validation * np.log(errors.prediction / standard.prediction)
        if errors.simulation < _AS_GOOD * standard.simulation and likelihood_ratio < _CHANCE:
            return fit
    return best


def _first_alike(lower_orders: list[Fit], best: Fit, index: int) -> Fit:
    """With nothing to validate on, a pole beyond the second must at least show in the simulation."""
    for fit in lower_orders:
        difference = (fit.residual - best.residual)[fit.signals.known]
        if fit.structure.groups[index].order > 1 and np.std(difference) < _ALIKE:
            return fit
    return best


def _split(signals: Signals) -> int | None:
    """The first validation sample. None if the inputs move too seldom for both parts to have some of their moves."""
    moves = (signals.input_steps() ** 2).sum(axis=0)
    large = np.flatnonzero((moves > _LARGE_MOVE * moves.max()) & signals.known)
    if len(large) < _LEAST_MOVES or signals.n_known < _LEAST_SAMPLES:
        return None
    estimation_moves = min(int(_ESTIMATION_SHARE * len(large)), len(large) - _LEAST_VALIDATION_MOVES)
    split = int(large[estimation_moves])

    if signals.known[:split].sum() <= _LEAST_ESTIMATION_SHARE * signals.n_known:
        return None
    if signals.known[split:].sum() <= _LEAST_VALIDATION_SHARE * signals.n_known:
        return None
    return split


def _validation_errors(fit: Fit, split: int, noise: NoiseModel, index: int) -> _Errors:
    """Of the same structure, with group `index` estimated again from the samples before the split."""
    signals = fit.signals
    is_earlier = np.arange(signals.samples) < split
    estimate = optimise(signals.only(is_earlier), fit.structure, index)
    residual = estimate.residual
    if signals.segments > 1:  # The earlier samples cannot tell the initial state of a later segment.
        residual = signals.y - simulate(estimate, signals)

    innovations = residual[None].copy()
    whiten(innovations, signals, noise)
    validation = signals.known & ~is_earlier
    return _Errors(_rms(residual[validation]), _rms(innovations[0, validation]))


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2))) + _ROUND_OFF
