"""Where the optimiser starts: a grid of lags at every dead time, and the recursive and subspace estimates."""

import warnings
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
import scipy.fft

from recursid._arrays import Array
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.estimators.ssarx import SSARX
from recursid.identification.fit.problem import Fit, Problem, solved
from recursid.identification.fit.structure import Angles, Group, Leg, angles_of

_LAGS = 14
_MOST_SAMPLES = 1500  # For the other estimators
_LONG_CYCLE = 600  # samples
_NOISE = [(c, d) for c, d in product((0.0, 0.7, 1.3, 2.0), (0.7, 1.5, 2.5, 4.0)) if c < d] + [(0.5, 0.55), (0.5, -0.5)]


def from_grid(problem: Problem, target: Array, source: int, lags: range) -> list[Group]:
    """The lag of first order, and its dead time, that explain most of `target`: as it is, and without its drift."""
    n = len(target)
    groups = [Group((Leg(source, 0),), angles_of(np.exp([-1 / tau]))) for tau in np.geomspace(0.4, n, _LAGS)]
    responses = np.vstack([problem.driven(group) for group in groups]) - problem.u[source, 0]
    found, known = [], problem.known
    for span in (0, 1, max(n // 100, 2)):
        x, y, weight = responses, target, known
        if span:
            x, y, weight = _change(responses, span), _change(target, span), known & np.roll(known, span)
        explained = _explained(x, y, weight, lags.stop)[:, lags.start :] * (1 - 0.02 * np.array(lags) / lags.stop)
        best, late = np.unravel_index(np.argmax(explained), explained.shape)
        found.append(replace(groups[best], legs=(Leg(source, lags[late]),)))
        if not span:
            found.append(replace(groups[np.argmax(explained[:, :2].max(axis=1))], legs=(Leg(source, lags[:2][-1]),)))
    return list(dict.fromkeys(found))


def _change(signal: Array, span: int) -> Array:
    return signal - signal[..., np.maximum(np.arange(signal.shape[-1]) - span, 0)]


def _explained(x: Array, y: Array, weight: np.ndarray, lags: int) -> Array:
    """The sum of squares of y that each row of x explains beside a constant, at each lag."""
    size, count = scipy.fft.next_fast_len(len(y) + lags, real=True), max(weight.sum(), 1)

    def correlated(rows: Array, other: Array) -> Array:
        return scipy.fft.irfft(scipy.fft.rfft(rows, size).conj() * scipy.fft.rfft(other, size), size)[:, :lags]

    squares, totals = correlated(x**2, 1.0 * weight), correlated(x, 1.0 * weight)
    spread = squares - totals**2 / count + 1e-9 * squares.max(axis=1, keepdims=True) + 1e-300
    return correlated(x, weight * (y - weight @ y / count)) ** 2 / np.maximum(spread, 1e-300)


def from_estimators(problem: Problem, target: Array, legs: tuple[Leg, ...], order: int) -> list[Angles]:
    """The poles that `AdaptiveARMAX` and SSARX find, from a little before the inputs first move."""
    samples = np.arange(len(target))
    u = np.column_stack([problem.u[leg.input][np.maximum(samples - max(int(leg.lag) - 1, 0), 0)] for leg in legs])
    first = max(int(np.argmax(np.abs(u - u[0]).max(axis=1) > 0.1)) - 50, 0)
    part, known = slice(first, first + _MOST_SAMPLES), problem.known
    bridged = np.interp(samples, samples[known], target[known])

    def recursive() -> np.ndarray:
        tracker = AdaptiveARMAX(order, len(legs), screen=False)
        tracker.run(u[part], np.where(known, target, np.nan)[part])
        return tracker.model.poles

    def subspace() -> np.ndarray:
        return SSARX(order, max(2 * order, 10), direct=True, centre=True).fit(u[part], bridged[part]).model.poles

    found = []
    for estimate in (recursive, subspace):
        with suppress(ValueError, RuntimeError), warnings.catch_warnings(action="ignore"):  # It is only a start.
            found.append(estimate())
    return [angles_of(poles) for poles in found if np.isfinite(poles).all()]


def noise_for(fit: Fit) -> Angles:
    """The noise of first order, from a small grid, that suits the fit's residual best."""
    alone = replace(fit.problem, y=fit.residual)
    bare = replace(fit.structure, groups=(), noise=())
    return min(_NOISE, key=lambda noise: solved(alone, replace(bare, noise=noise)).loss)


def told_apart(u: Array) -> int:
    """The longest dead time worth trying. If a long test cycle repeats, almost a cycle would only imitate none."""
    moves = np.diff(u)
    echo = np.fft.irfft(np.abs(np.fft.rfft(moves, 2 * len(u))) ** 2)[: len(moves) // 2]
    cycles = np.flatnonzero(echo[_LONG_CYCLE:] > 0.5 * echo[:1]) + _LONG_CYCLE
    return int(0.9 * cycles[0]) if len(cycles) else len(u)
