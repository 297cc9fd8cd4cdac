"""How an input and an output depend on each other, by Granger's (1969) tests. They need no model of the plant.

Each asks what some lags add to a regression. The signals are scaled to a deviation of 1, and have no gaps.
"""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from recursid._arrays import Array
from recursid.identification.screen.regression import least_squares

_CONTROLLER_LAGS = 4  # Of y and of a set point. They are enough for a PID controller with a filter.
_OWN_LAGS = 16  # More, so that one signal adds nothing that an older value of the other could have told
_ROWS_PER_LAG = 12  # A short log gets fewer.
_MEMORIES = 7  # Running means, from a few samples to the whole log
_CLEAR = 20.0  # In χ² less its degrees of freedom. Chance passes it less than once in 10,000 times.
_INFORMATIVE = 60.0  # The same. A finite past does not quite hold a controller's, which gives up to about this much.
_PREDICTABLE = 1e-3  # A signal that its own past predicts this well, such as a sweep, is taken to be free of noise.
_WHITE = 0.8  # The share of its variance that its own past leaves
_USUAL_MOVES = 0.95  # The quantile of u's surprises above which they are steps from outside, and no controller's answer


class Dependence(NamedTuple):
    """Of an input on an output."""

    on_past: bool  # Or on a set point
    on_present: int  # The sign of u_k's dependence on y_k, or 0 if there is none
    strength: float  # The share that both explain of what u's own past does not
    is_white: bool  # Whether u's own past tells little of it, as of no controller's output


def dependence(u: Array, y: Array, known: np.ndarray, setpoints: Array) -> Dependence:
    own_past = _lags(u, 1, _own_lags(u))
    past = np.vstack([_lags(y, 1, _CONTROLLER_LAGS), *(_lags(each, 0, _CONTROLLER_LAGS) for each in setpoints)])
    rows = _with_known_past(known)
    if rows.sum() < 2 * (len(own_past) + len(past) + 2):
        return Dependence(False, 0, 0.0, False)

    if np.quantile(np.abs(np.diff(u, 2)), _USUAL_MOVES) < _PREDICTABLE:  # Steps and ramps, or a thermostat
        return Dependence(_evidence(u, own_past, past, rows) > _CLEAR, 0, 0.0, False)

    surprises = np.abs(least_squares(u[rows], own_past[:, rows].T).residual)
    usual = rows.copy()
    usual[rows] = surprises <= np.quantile(surprises, _USUAL_MOVES)
    on_past = any(_evidence(u, own_past, past, each) > _CLEAR for each in (rows, usual))
    given = np.vstack([own_past, past])[:, usual]
    law = least_squares(u[usual], np.vstack([given, y[usual]]).T)
    likelihood_ratio = -usual.sum() * np.log(_left(law.residual, least_squares(u[usual], given.T).residual))
    on_present = int(np.sign(law.coefficients[-1])) if likelihood_ratio > _CLEAR else 0
    alone = least_squares(u[usual], own_past[:, usual].T).residual
    return Dependence(on_past, on_present, 1 - _left(law.residual, alone), bool(alone.var() > _WHITE * u[usual].var()))


def is_informative(u: Array, y: Array, known: np.ndarray, other_inputs: Array) -> bool:
    """Whether u foretells anything of y that y's own past does not. A controller at a fixed set point cannot."""
    time = np.arange(len(y), dtype=float)
    integral = np.cumsum(_lags(y, 1, 1), axis=1)
    given = [_lags(y, 1, _own_lags(y)), _running_means(y), time, integral]
    given += [_past_of_input(each) for each in other_inputs]
    rows = _with_known_past(known)
    without = np.vstack(given)[:, rows]
    with_input = np.vstack([without, _past_of_input(u)[:, rows]])
    left = _left(least_squares(y[rows], with_input.T).residual, least_squares(y[rows], without.T).residual)
    likelihood_ratio = -(rows.sum() - len(with_input)) * np.log(left)
    return bool(likelihood_ratio - (len(with_input) - len(without)) > _INFORMATIVE)


def _evidence(target: Array, given: Array, added: Array, rows: np.ndarray) -> float:
    """That the added rows explain more of the target: the score test's χ², less its degrees of freedom.

    It is robust to unequal variances (White 1980), so that a few steps in u count as no more than a few samples.
    """
    surprises = least_squares(target[rows], given[:, rows].T).residual
    news = least_squares(added[:, rows].T, given[:, rows].T).residual
    score = surprises @ news
    variance = (news.T * (surprises**2 + _PREDICTABLE**2)) @ news
    return float(score @ np.linalg.lstsq(variance, score)[0]) - len(added)


def _left(residual: Array, before: Array) -> float:
    """The share of the variance."""
    return float((residual.var() + _PREDICTABLE**2) / (before.var() + _PREDICTABLE**2))


def _own_lags(signal: Array) -> int:
    return max(min(_OWN_LAGS, len(signal) // _ROWS_PER_LAG), 1)


def _with_known_past(known: np.ndarray) -> np.ndarray:
    """If the output is logged more slowly than the input, hardly any row has that, and all known rows are taken."""
    rows = np.array(_lags(known, 0, _CONTROLLER_LAGS).all(axis=0))
    rows = known.copy() if rows.sum() < known.sum() / _CONTROLLER_LAGS else rows
    rows[: _own_lags(known)] = False
    return rows


def _past_of_input(u: Array) -> Array:
    return np.vstack([_lags(u, 1, _CONTROLLER_LAGS), _running_means(u)])


def _lags(signal: Array, least: int, most: int) -> Array:
    samples = np.arange(len(signal))
    return np.array([signal[np.maximum(samples - lag, 0)] for lag in range(least, most + 1)])


def _running_means(signal: Array) -> Array:
    """Of the samples before each."""
    poles = np.exp(-1 / np.geomspace(_CONTROLLER_LAGS, len(signal), _MEMORIES))
    return np.array([lfilter([0, 1 - pole], [1, -pole], signal - signal[0]) for pole in poles])
