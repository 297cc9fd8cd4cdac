"""How an input and an output depend on each other, by Granger's (1969) tests. They need no model of the plant.

Each asks what some lags add to a regression. The signals are scaled to a deviation of 1, and have no gaps.
"""

from typing import NamedTuple

import numpy as np
from scipy.signal import correlate, lfilter

from recursid._arrays import Array
from recursid.identification.screen.regression import least_squares

_CONTROLLER_LAGS = 4  # Of y and of a set point. They are enough for a PID controller with a filter.
_OWN_LAGS = 16  # More, so that one signal adds nothing that an older value of the other could have told
_ROWS_PER_LAG = 12  # A short log gets fewer.
_MEMORIES = 7  # Running means, from a few samples to the whole log
_CLEAR = 20.0  # In χ² less its degrees of freedom. Chance passes it less than once in 10,000 times.
_INFORMATIVE = 60.0  # The same. A finite past does not quite hold a controller's, which gives up to about this much.
_FLOOR = 1e-3  # No regression leaves less than this, so that round-off is no evidence.
_STRAIGHT = 1e-3  # An input whose slope usually changes by less is made of steps and ramps.
_USUAL_MOVES = 0.95  # The quantile of u's surprises above which they are steps from outside, and no controller's answer
_NEARLY_ALL = 0.9
_TWO_LEVELS = 1.2  # The kurtosis less the squared skewness is 1 for two levels, and 1.5 for a sine.


class Dependence(NamedTuple):
    """Of an input on an output. Its *surprises* are what its own past does not foretell."""

    on_past: bool  # Or on a set point
    on_present: int = 0  # The sign of u_k's dependence on y_k, or 0 if there is none
    strength: float = 0.0  # The share of its usual surprises that both explain
    has_own_moves: bool = False  # Whether most of all its surprises are left, as of steps that someone has added
    is_unlike_control: bool = False  # It is white or on and off, or it answers y exactly and yet mostly stands still.


def dependence(u: Array, y: Array, known: np.ndarray, setpoints: Array) -> Dependence:
    own_past = np.vstack([_lags(u, 1, _own_lags(u)), _running_means(u), _a_period_away(u)])
    past = np.vstack([_lags(y, 1, _CONTROLLER_LAGS), *(_lags(each, 0, _CONTROLLER_LAGS) for each in setpoints)])
    rows = _with_known_past(known)
    if rows.sum() < 2 * (len(own_past) + len(past) + 2):
        return Dependence(on_past=False)

    on_past = _evidence(u, own_past, past, rows) > _CLEAR
    if np.quantile(np.abs(np.diff(u, 2)), _USUAL_MOVES) < _STRAIGHT:  # By hand, or by a thermostat
        return Dependence(on_past, has_own_moves=True)

    surprises = _unexplained(u, own_past, rows)
    usual = rows.copy()
    usual[rows] = np.abs(surprises) <= np.quantile(np.abs(surprises), _USUAL_MOVES)
    on_past = on_past or _evidence(u, own_past, past, usual) > _CLEAR

    given = np.vstack([own_past, past])
    with_present = np.vstack([given, y])
    law = least_squares(u[usual], with_present[:, usual].T)
    likelihood_ratio = -usual.sum() * np.log(_left(law.residual, _unexplained(u, given, usual)))
    on_present = int(np.sign(law.coefficients[-1])) if likelihood_ratio > _CLEAR else 0

    strength = 1 - _left(law.residual, _unexplained(u, own_past, usual))
    has_own_moves = _left(_unexplained(u, with_present, rows), surprises) > 1 / 2
    is_held = np.median(np.abs(np.diff(u))) == 0 and strength > _NEARLY_ALL
    return Dependence(on_past, on_present, strength, has_own_moves, bool(is_held or _is_white(u) or is_on_off(u)))


def is_informative(u: Array, y: Array, known: np.ndarray, other_inputs: Array) -> bool:
    """Whether u foretells anything of y that y's own past does not. A controller at a fixed set point cannot."""
    time = np.arange(len(y), dtype=float)
    integral = np.cumsum(_lags(y, 1, 1), axis=1)
    given = [_lags(y, 1, _own_lags(y)), _running_means(y), time, integral]
    given += [_past_of_input(each) for each in other_inputs]
    rows = _with_known_past(known)
    without = np.vstack(given)
    with_input = np.vstack([without, _past_of_input(u)])
    left = _left(_unexplained(y, with_input, rows), _unexplained(y, without, rows))
    likelihood_ratio = -(rows.sum() - len(with_input)) * np.log(left)
    return bool(likelihood_ratio - (len(with_input) - len(without)) > _INFORMATIVE)


def _is_white(u: Array) -> bool:
    rows = np.arange(len(u)) >= _own_lags(u)
    left = _left(_unexplained(u, _lags(u, 1, _own_lags(u)), rows), u[rows])
    return bool(-rows.sum() * np.log(left) - _own_lags(u) < _CLEAR)


def is_on_off(u: Array) -> bool:
    """Whether it has two levels, but for noise. By Pearson's inequality, nothing else comes as close to the bound."""
    standard = (u - u.mean()) / u.std()
    return bool(np.mean(standard**4) - np.mean(standard**3) ** 2 < _TWO_LEVELS)


def _evidence(target: Array, given: Array, added: Array, rows: np.ndarray) -> float:
    """That the added rows explain more of the target: the score test's χ², less its degrees of freedom.

    It is robust to unequal variances (White 1980), so that a few steps in u count as no more than a few samples.
    """
    surprises = _unexplained(target, given, rows)
    news = least_squares(added[:, rows].T, given[:, rows].T).residual
    score = surprises @ news
    variance = (news.T * (surprises**2 + _FLOOR**2)) @ news
    return float(score @ np.linalg.lstsq(variance, score)[0]) - len(added)


def _unexplained(target: Array, regressors: Array, rows: np.ndarray) -> Array:
    return least_squares(target[rows], regressors[:, rows].T).residual


def _left(residual: Array, before: Array) -> float:
    """The share of the variance."""
    return float((residual.var() + _FLOOR**2) / (before.var() + _FLOOR**2))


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


def _a_period_away(u: Array) -> Array:
    """Its values around the same point of the cycle before, or else y would seem to foretell an input that repeats.

    The first cycle gets those of the second.
    """
    lags = np.arange(_own_lags(u) + 2, len(u) // 2 - 1)
    if len(lags) == 0:
        return np.zeros((0, len(u)))
    moves = np.diff(u)
    correlations = correlate(moves, moves)[len(moves) - 1 :]
    period = lags[np.argmax(correlations[lags])]
    samples = np.arange(len(u))
    return np.array([u[np.where(samples < lag, samples + lag, samples - lag)] for lag in range(period - 1, period + 2)])


def _lags(signal: Array, least: int, most: int) -> Array:
    samples = np.arange(len(signal))
    return np.array([signal[np.maximum(samples - lag, 0)] for lag in range(least, most + 1)])


def _running_means(signal: Array) -> Array:
    """Of the samples before each."""
    poles = np.exp(-1 / np.geomspace(_CONTROLLER_LAGS, len(signal), _MEMORIES))
    return np.array([lfilter([0, 1 - pole], [1, -pole], signal - signal[0]) for pole in poles])
