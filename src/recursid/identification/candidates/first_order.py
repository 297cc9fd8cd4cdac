"""Candidates with one lag and a dead time. A grid of time constants is tried at every delay, by cross-correlation."""

import numpy as np
import scipy.fft

from recursid._arrays import Array
from recursid.identification.fit.polynomials import StablePolynomial
from recursid.identification.fit.regressors import input_regressors
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Group, Numerator

_TIME_CONSTANTS = 14  # On a logarithmic grid, up to the length of the record
_SHORTEST_TIME_CONSTANT = 0.4  # samples
_LATE_HANDICAP = 0.02  # Of the explained variance, at the longest delay. It decides a tie for the shorter one.
_SPANS_PER_RECORD = 100  # Differences over a hundredth of the record remove a drift, and keep a slow response.
_ROUND_OFF = 1e-9  # Of the FFT, as a share of the largest sum
_TINY = 1e-300


def first_order_groups(signals: Signals, target: Array, source: int, delays: range) -> list[Group]:
    """Those from input `source` that explain most of `target`: as it is, without dead time, and in differences."""
    time_constants = np.geomspace(_SHORTEST_TIME_CONSTANT, len(target), _TIME_CONSTANTS)
    denominators = [StablePolynomial.from_roots(np.exp([-1 / tau])) for tau in time_constants]
    undelayed = (Numerator(source, 0),)
    responses = np.vstack([input_regressors(signals, Group(undelayed, each)) for each in denominators])
    responses = responses - signals.u[source, 0]

    def best(explained: Array) -> Group:
        row, column = np.unravel_index(np.argmax(explained), explained.shape)
        return Group((Numerator(source, delays[column]),), denominators[row])

    explained = _explained(responses, target, signals.known, delays)
    found = [best(explained)]

    no_dead_time = delays[:2]  # A direct term, or the one sample of the hold
    row = np.argmax(explained[:, :2].max(axis=1))
    found.append(Group((Numerator(source, no_dead_time[-1]),), denominators[row]))

    for span in (1, max(len(target) // _SPANS_PER_RECORD, 2)):
        known = signals.known & np.roll(signals.known, span)
        explained = _explained(_differences(responses, span), _differences(target, span), known, delays)
        found.append(best(explained))
    return list(dict.fromkeys(found))  # Each once


def _differences(signal: Array, span: int) -> Array:
    earlier = np.maximum(np.arange(signal.shape[-1]) - span, 0)
    return signal - signal[..., earlier]


def _explained(responses: Array, y: Array, known: np.ndarray, delays: range) -> Array:
    """The sum of squares of y that each response explains beside a constant: (responses, delays)."""
    size = scipy.fft.next_fast_len(len(y) + delays.stop, real=True)

    def correlation(rows: Array, other: Array) -> Array:
        spectrum = scipy.fft.rfft(rows, size).conj() * scipy.fft.rfft(other, size)
        return scipy.fft.irfft(spectrum, size)[:, : delays.stop]

    # The sums of a simple linear regression, over the known samples
    count = max(known.sum(), 1)
    weights = known.astype(float)
    squares = correlation(responses**2, weights)
    totals = correlation(responses, weights)
    products = correlation(responses, known * (y - known @ y / count))

    variation = squares - totals**2 / count + _ROUND_OFF * squares.max(axis=1, keepdims=True)
    explained = products**2 / np.maximum(variation, _TINY)
    handicap = 1 - _LATE_HANDICAP * np.array(delays) / delays.stop
    return explained[:, delays.start :] * handicap
