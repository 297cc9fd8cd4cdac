"""Fits y = B(q) / F(q) u to one output, by the least sum of squared simulation errors.

F is a chain of stable sections, common to all inputs. B is linear in the chain's states, so the search is over the
poles alone (variable projection: Golub and Pereyra, 1973).
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.scores.models import delayed

_FASTEST = 0.1  # The shortest time constant, in samples
_SLOWEST = 100  # The longest, in lengths of the log. An integrator is a lag as long as that.
_DAMPING = (1e-3, 1e3)
_STARTS = 5  # Time scales to start from, spread from 2 samples to a tenth of the log
_ROUGH_STEPS = 6  # Of the search from each start
_STEPS = 40  # Of the search from the best of them


class Chain(NamedTuple):
    """`shape` has the logarithms of a time scale and a damping for each pair of poles, and of a lag for an odd pole."""

    shape: Array

    @property
    def sections(self) -> list[Array]:
        """The denominator of each section."""
        values = np.exp(self.shape)
        found = []
        for time, damping in zip(values[::2], values[1::2], strict=False):
            spread = np.sqrt(complex(damping**2 - 1))
            poles = np.exp(-np.array([damping + spread, damping - spread]) / time)
            found.append(np.array([1, -poles.sum().real, poles.prod().real]))
        if len(values) % 2:
            found.append(np.array([1, -np.exp(-1 / values[-1])]))
        return found

    def states(self, signals: Array) -> Array:
        """From rest, as (samples, signals × states). A section has a gain of 1, and its last state feeds the next."""
        from scipy.signal import lfilter

        found = []
        for section in self.sections:
            signals = lfilter([0, section.sum()], section, signals, axis=0)
            found.append(signals)
            if len(section) == 3:
                signals = delayed(signals, 1)
                found.append(signals)
        return np.stack(found, axis=2).reshape(len(signals), -1)

    def matrices(self) -> tuple[Array, Array]:
        """A and b of x[k+1] = A x + b u, for the same states."""
        order = len(self.shape)
        joined = np.zeros((1 + order, 1 + order))  # The input, and then the states
        last = 0
        for section in self.sections:
            size = len(section) - 1
            joined[last + 1, last : last + 1 + size] = section.sum(), *-section[1:]
            if size == 2:
                joined[last + 2, last + 1] = 1
            last += size
        return joined[1:, 1:], joined[1:, 0]


class OutputFit(NamedTuple):
    chain: Chain
    gains: Array  # (inputs, states)
    direct: Array  # (inputs,)
    level: float  # Of y, where u is 0
    errors: Array  # At the samples that are not missing


def fit_output(u: Array, y: Array, degree: int, direct: bool) -> OutputFit:
    """The best of several starts. y may have gaps."""
    from scipy.optimize import least_squares

    times = np.log([_FASTEST, _SLOWEST * len(y)])
    bounds = np.transpose([np.log(_DAMPING) if index % 2 else times for index in range(degree)])
    scale = np.nanstd(y) or 1.0

    def errors(shape: Array) -> Array:
        return linear_fit(Chain(shape), u, y, direct).errors / scale

    def search(start: Array, steps: int) -> tuple[float, Array]:
        found = least_squares(errors, start, bounds=bounds, diff_step=1e-5, ftol=1e-5, max_nfev=steps)
        return found.cost, found.x

    rough = [search(start, _ROUGH_STEPS) for start in _starts(degree, len(y))]
    best = min(rough, key=lambda found: found[0])[1]
    return linear_fit(Chain(search(best, _STEPS)[1]), u, y, direct)


def linear_fit(chain: Chain, u: Array, y: Array, direct: bool) -> OutputFit:
    """For given poles: the numerators, a level, and the response to the initial state."""
    (samples, inputs), order = u.shape, len(chain.shape)
    signals = np.zeros((1 + samples, inputs + 1))
    signals[1:, :-1] = u
    signals[0, -1] = 1  # An impulse before the log stands for the initial state.
    states = chain.states(signals)[1:]
    known = np.isfinite(y)
    regressors = np.hstack([np.ones((samples, 1)), states, u if direct else u[:, :0]])[known]

    gram = regressors.T @ regressors
    norms = np.sqrt(gram.diagonal()) + np.finfo(float).tiny ** 0.25
    scaled = np.linalg.lstsq(gram / np.outer(norms, norms), regressors.T @ y[known] / norms, rcond=1e-13)[0]
    weights = scaled / norms

    gains = weights[1 : 1 + inputs * order].reshape(inputs, order)
    direct_gains = weights[-inputs:] if direct else np.zeros(inputs)
    return OutputFit(chain, gains, direct_gains, weights[0], y[known] - regressors @ weights)


def _starts(degree: int, samples: int) -> list[Array]:
    """Each further section starts three times as fast as the one before it."""
    starts = []
    for time in np.geomspace(2, max(samples / 10, 4), _STARTS):
        times = np.maximum(time / 3.0 ** (np.arange(degree) // 2), 3 * _FASTEST)
        starts.append(np.log(np.where(np.arange(degree) % 2, 0.7, times)))
    return starts
