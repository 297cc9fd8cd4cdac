"""Takes a young keeper through its first samples again, behind the prefilter that it has since learnt.

A recursive prediction-error estimate never gets rid of what it learnt behind a poor prefilter. Each replay holds the
prefilter fixed, so it is one Gauss-Newton step of the batch estimate, and its covariance is honest.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive import mixture
from recursid.kernels.adaptive import watch as watching
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics.stability import contraction
from recursid.kernels.numerics.vectors import copy, fill

LENGTH = watching.KEPT_SAMPLES
OWN, PROBED, FOUND, SCRATCH = range(4)
_NEIGHBOURS, _TALL = 12, 10.0  # A spike bends the signal so many times as much as most samples on either side.
_YOUNG, _SHORT_GAP, _LONG_GAP = 300, 4, 100  # samples
_MOST_PASSES = 7
_SETTLED = 0.3  # The relative change of the prefilter's gain, at rest or at Nyquist, under which no pass follows
_UNKNOWN = 1e6  # The variance of the first state, over that of the noise
_RADIUS = 0.999


class Memory(NamedTuple):
    u: Array  # Rings of what the keeper was given
    y: Array
    doubted: np.ndarray  # For each value of y


class Work(NamedTuple):
    kept: Array  # Prefilters
    loss: Array  # Of the first pass


def workspace(degree: int) -> Work:
    return Work(kept=np.zeros((4, degree)), loss=np.zeros(1))


def start(n_inputs: int, n_outputs: int) -> Memory:
    return Memory(
        u=np.zeros((LENGTH, n_inputs)), y=np.zeros((LENGTH, n_outputs)), doubted=np.zeros((LENGTH, n_outputs), bool)
    )


@helper
def drop_spikes(memory: Memory, quantum: Array, first: int, end: int, degree: int) -> None:
    """Of the samples that were odd or beyond judging when they came, leave out those that stand alone."""
    for c in range(memory.y.shape[1]):
        y = memory.y[:, c]
        for k in range(first, end - 2):
            if not memory.doubted[k % LENGTH, c]:
                continue
            if _stands_alone(y, k, first, end, 3 * quantum[c]) and not _follows_pulse(memory.u, k, first, end, degree):
                y[k % LENGTH] = np.nan


@helper
def _stands_alone(signal: Array, k: int, first: int, end: int, least: float) -> bool:
    """Whether sample k stands out from both its neighbours by more than `least`, where the signal is mostly smooth."""
    height = _bend(signal, k) if k > first else -2 * _bend(signal, k + 1)
    alone = _bend(signal, k + 1) / height < -0.3 and (k <= first + 1 or _bend(signal, k - 1) / height < -0.3)
    rough = smooth = 0
    for j in range(max(k - _NEIGHBOURS, first + 1), min(k + _NEIGHBOURS, end - 1)):
        bend = _TALL * abs(_bend(signal, j))
        rough += bend >= abs(height)
        smooth += bend < abs(height)
    return alone and smooth > rough and abs(height) > least and (k > first or _is_first_odd(signal, k))


@inline
def _follows_pulse(u: Array, k: int, first: int, end: int, degree: int) -> bool:
    """A quick plant's answer to a pulse of an input looks like a spike."""
    found = False
    for i in range(u.shape[1]):
        for j in range(max(k - degree, first + 1), k + 1):
            found |= _stands_alone(u[:, i], j, first, end, 0.0)
    return found


@inline
def _bend(y: Array, k: int) -> float:
    """How far sample k lies from the line between its neighbours."""
    return y[k % LENGTH] - (y[(k - 1) % LENGTH] + y[(k + 1) % LENGTH]) / 2


@inline
def _is_first_odd(y: Array, k: int) -> bool:
    """It, and not the second."""
    return abs(_bend(y, k + 2)) < 0.2 * abs(_bend(y, k + 1))


@helper
def reset(state: mixture.State, watch: watching.Watch) -> None:
    """Back to an empty past and the prior, but with the estimates as the prior's mean."""
    known, chosen = len(state.origin), watch.counters[watching.CHOSEN]
    state.counters[mixture.PREDICTED] = state.counters[mixture.LEARNT] = 0
    fill(state.scale, 0.0)
    for c in range(len(state.theta)):
        fill(watch.evidence[c], 0.0)
        watch.heat[c], watch.swing.lowest[c], watch.swing.highest[c] = 0.0, np.inf, -np.inf
        fill(watch.sums[0, c], 0.0)
        for m in range(state.theta.shape[1]):
            copy(state.theta[c, m], state.theta[c, chosen])
            for j in range(state.theta.shape[2]):
                fill(state.columns[c, m, j], 0.0)
                state.diagonal[c, m, j] = 0.0
                if j >= known:
                    own = (j - known) % len(state.theta) == c
                    state.theta[c, m, j] = state.prefilters[c, 0, (j - known) // len(state.theta)] if own else 0.0
    watch.lead[0] = 0.0
    break_off(state)


@inline
def is_break(state: mixture.State, missing: int) -> bool:
    """Whether to start anew after a gap. A young filter's stand-ins are so far off that no bridge makes up for them."""
    return missing >= (_SHORT_GAP if state.counters[mixture.LEARNT] < _YOUNG else _LONG_GAP)


@helper
def break_off(state: mixture.State) -> None:
    """What follows is another record of the same plant, from an unknown state."""
    bridge = state.bridge
    for i in range(len(state.lags.counters)):
        state.lags.counters[i] = 0
    fill(state.residuals, 0.0)
    for c in range(len(state.theta)):
        fill(state.filtered[c, 0], 0.0)
    for m in range(len(bridge.remaining)):
        bridge.remaining[m] = m != watching.CHALLENGER
        for i in range(bridge.covariance.shape[1]):
            fill(bridge.mean[m, i], 0.0)
            fill(bridge.covariance[m, i], 0.0)
            bridge.covariance[m, i, i] = _UNKNOWN * bridge.remaining[m]


@helper
def begin(state: mixture.State, work: Work, length: int) -> None:
    """The first pass tries a prefilter as slow as the samples allow, since the usual local minimum is too quick."""
    root, degree = min(max(1 - 8 / length, 0.9), _RADIUS), work.kept.shape[1]
    copy(work.kept[OWN], state.prefilters[0, 0])
    fill(work.kept[FOUND], 0.0)
    work.kept[FOUND, degree - 1] = -2 * root if degree > 1 else -root
    if degree > 1:
        work.kept[FOUND, degree - 2] = root**2
    _use(state, work.kept[FOUND])


@helper
def settle(state: mixture.State, watch: watching.Watch, work: Work, passes: int) -> bool:
    """Whether another pass is to follow. If so, its prefilter is put in place.

    The second has the prefilter that the keeper had. The rest go on from the likelier of those two, while they move.
    """
    known, n_outputs, loss = len(state.origin), len(state.theta), 0.0
    for c in range(n_outputs):
        samples, squares, logarithms = watch.evidence[c]
        loss += samples * np.log(squares / max(samples, 1.0) + 1e-300) + logarithms
    found = work.kept[PROBED if passes == 1 else FOUND]
    fill(found, 0.0)
    for i in range(len(found)):
        for c in range(n_outputs):
            found[i] += state.theta[c, watch.counters[watching.CHOSEN], known + i * n_outputs + c] / n_outputs
    factor = contraction(found, 1.0, _RADIUS, work.kept[SCRATCH])
    for i in range(len(found)):
        found[i] *= factor ** (len(found) - i)
    if passes == 1:
        work.loss[0], found = loss, work.kept[OWN]
    elif passes == 2 and work.loss[0] < loss:
        found = work.kept[PROBED]
    elif passes >= _MOST_PASSES or not _moved(state.prefilters[0, 0], found):
        return False
    _use(state, found)
    return True


@inline
def _moved(old: Array, new: Array) -> bool:
    moved = False
    for q in (1.0, -1.0):
        before = after = 1.0
        for i in range(len(old)):
            before, after = before + old[i] * q ** (len(old) - i), after + new[i] * q ** (len(old) - i)
        moved |= abs(np.log(after / before)) > _SETTLED
    return moved


@inline
def _use(state: mixture.State, prefilter: Array) -> None:
    for c in range(len(state.prefilters)):
        copy(state.prefilters[c, 0], prefilter)
