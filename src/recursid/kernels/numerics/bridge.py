"""Carries predictors in innovation form across missing samples.

A predictor A y = B u + C e is fed stand-ins as if they were data, so its state is off by some x. With ν the
innovation that it was fed and e the true one, its observer form gives

    x[k+1] = F x + K (e - ν),    y - ŷ = H x + e,    K = A + C.

The Kalman filter of x corrects the prediction and widens its covariance, from the first gap until x has died out.
That needs a stable C which is the predictor's own, so each member of a mixture has a filter to itself.

ν depends on the parameters, so the same filter runs on dν/dθ (Friedland 1969). That gives the gradient of the
corrected prediction: to learn along, and to carry the parameters' uncertainty through a gap.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import colour
from recursid.kernels.numerics.factored import project
from recursid.kernels.numerics.vectors import add, copy, dot, fill, has_gap

_SETTLED = 1e-4  # The share of the noise variance below which x no longer matters.
_LOST = 1e12  # The most by which a gap widens the variance. Beyond it, x is taken as unknown.


class Bridge(NamedTuple):
    """The first axis of the first three is the member."""

    mean: Array  # Row i is x_i, and then its gradient.
    covariance: Array  # Of x, in units of the noise's deviations, since their estimates move.
    remaining: Integers  # Quiet samples until it closes; 0 if it is closed.
    waited: Integers  # Samples in a row that a young model has not learnt from
    colour: colour.Colour


class Work(NamedTuple):
    """The present sample. The parameters come in one block for all outputs, or in a block for each."""

    # The estimator describes each member, as it is before it learns,
    past_outputs: Array  # [A_n … A_1]
    past_errors: Array  # [C_n … C_1]
    guess: Array  # ŷ from the stand-ins
    gradient: Array  # dŷ/dθ, by the output's own block
    input_error: Array  # The deviation that held inputs put on each equation
    noise: Array  # The covariance of e, which all members share
    # and says how far it then moved the parameters, and what it left out of its own state.
    step: Array
    withheld: Array
    # The bridge answers with
    corrected: Array  # ŷ + H x,
    sensitivity: Array  # its gradient, by block,
    disturbance: Array  # the covariance of H x + e,
    spread: Array  # and what `add_spread` has gathered of the parameters' share.
    completed: Array  # y with stand-ins in its gaps
    joint_mean: Array  # Of [e, x]
    joint_covariance: Array
    fed: Array  # ν and its gradient
    rows: Array
    squares: Array
    deviations: Array


def start(depth: int, n_outputs: int, n_parameters: int, members: int = 1) -> Bridge:
    order = max(depth, 1) * n_outputs
    return Bridge(
        mean=np.zeros((members, order, 1 + n_parameters)),
        covariance=np.zeros((members, order, order)),
        remaining=np.zeros(members, np.int64),
        waited=np.zeros(1, np.int64),
        colour=colour.start(n_outputs),
    )


def numbers(depth: int, n_outputs: int, n_parameters: int, members: int = 1) -> int:
    """About as many floats as a bridge and its workspace hold."""
    size = (max(depth, 1) + 1) * n_outputs
    return size * ((members + 3) * size + (members + 1) * n_parameters)


def workspace(bridge: Bridge, blocks: int) -> Work:
    members, order, width = bridge.mean.shape
    n_outputs, block = len(bridge.colour.smoothed), (width - 1) // blocks
    each, size = (members, n_outputs), n_outputs + order
    return Work(
        past_outputs=np.zeros((*each, order)),
        past_errors=np.zeros((*each, order)),
        guess=np.zeros(each),
        gradient=np.zeros((*each, block)),
        input_error=np.zeros(each),
        noise=np.zeros((n_outputs, n_outputs)),
        step=np.zeros((members, blocks, block)),
        withheld=np.zeros((members, order)),
        corrected=np.zeros(each),
        sensitivity=np.zeros((*each, blocks, block)),
        disturbance=np.zeros((*each, n_outputs)),
        spread=np.zeros((*each, n_outputs)),
        completed=np.zeros(n_outputs),
        joint_mean=np.zeros((size, width)),
        joint_covariance=np.zeros((size, size)),
        fed=np.zeros((n_outputs, width)),
        rows=np.zeros((n_outputs + 1, max(width, size))),
        squares=np.zeros((2, size, size)),
        deviations=np.zeros(size),
    )


@inline
def is_open(bridge: Bridge) -> bool:
    found = False
    for remaining in bridge.remaining:
        found |= remaining > 0
    return found


@helper
def foresee(bridge: Bridge, work: Work) -> None:
    """Each member's corrected prediction, its gradient, and its covariance for known parameters."""
    members, n_outputs, blocks, block = work.sensitivity.shape
    _take_deviations(work)
    for m in range(members):
        for c in range(n_outputs):
            if work.input_error[m, c] > 0:
                bridge.covariance[m, c, c] += min((work.input_error[m, c] / work.deviations[c]) ** 2, _LOST)
                bridge.remaining[m] = max(bridge.remaining[m], 1)
            work.corrected[m, c] = work.guess[m, c] + bridge.mean[m, c, 0]
            for b in range(blocks):
                copy(work.sensitivity[m, c, b], bridge.mean[m, c, 1 + b * block : 1 + (b + 1) * block])
            add(work.sensitivity[m, c, c % blocks], 1.0, work.gradient[m, c])
            for b in range(n_outputs):
                doubt = bridge.covariance[m, c, b] * work.deviations[c] * work.deviations[b]
                work.disturbance[m, c, b] = work.noise[c, b] + doubt
                work.spread[m, c, b] = 0.0


@helper
def add_spread(work: Work, m: int, block: int, columns: Array, diagonal: Array, scale: float) -> None:
    """Add the uncertainty of one block of parameters, whose covariance is `scale` times the factored one."""
    for c in range(len(work.noise)):
        project(columns, diagonal, work.sensitivity[m, c, block], work.rows[c], 0.0)
        for b in range(c + 1):
            total = 0.0
            for j in range(len(diagonal)):
                total += diagonal[j] * work.rows[c, j] * work.rows[b, j]
            work.spread[m, c, b] += scale * total
            work.spread[m, b, c] = work.spread[m, c, b]


@inline
def report(work: Work, mean: Array, covariance: Array) -> None:
    """The corrected prediction of an estimator that has one member."""
    for c in range(len(mean)):
        mean[c] = work.corrected[0, c]
        for b in range(len(mean)):
            covariance[c, b] = work.disturbance[0, c, b] + work.spread[0, c, b]


@helper
def advance(bridge: Bridge, work: Work, y: Array) -> None:
    """Condition each member's x on what was measured of y, and take it to the next sample."""
    _take_deviations(work)
    for m in range(len(bridge.remaining)):
        if bridge.remaining[m] or has_gap(y):
            _gather(bridge, work, m)
            _condition(work, y)
            _propagate(bridge, work, m)
            _review(bridge, work, m, has_gap(y))


@inline
def _take_deviations(work: Work) -> None:
    for i in range(len(work.deviations)):
        channel = i % len(work.noise)
        work.deviations[i] = np.sqrt(work.noise[channel, channel])


@inline
def _gather(bridge: Bridge, work: Work, m: int) -> None:
    """The joint belief of [e, x], and ν, both for the parameters as they are after learning."""
    n_outputs, (blocks, block) = len(work.noise), work.step.shape[1:]
    for i in range(len(work.joint_mean)):
        fill(work.joint_covariance[i], 0.0)
    for c in range(n_outputs):
        own = c % blocks
        fill(work.joint_mean[c], 0.0)
        copy(work.joint_covariance[c], work.noise[c])
        fill(work.fed[c], 0.0)
        work.fed[c, 0] = work.completed[c] - work.guess[m, c] - dot(work.gradient[m, c], work.step[m, own])
        add(work.fed[c, 1 + own * block : 1 + (own + 1) * block], -1.0, work.gradient[m, c])
    for i in range(bridge.mean.shape[1]):
        row = work.joint_mean[n_outputs + i]
        copy(row, bridge.mean[m, i])
        for b in range(blocks):
            row[0] += dot(work.step[m, b], row[1 + b * block :])
        for j in range(bridge.mean.shape[1]):
            scale = work.deviations[i] * work.deviations[j]
            work.joint_covariance[n_outputs + i, n_outputs + j] = bridge.covariance[m, i, j] * scale


@inline
def _condition(work: Work, y: Array) -> None:
    """ν_c = e_c + x_c is an exact measurement. The first rows of the mean then become e - ν."""
    mean, covariance, n_outputs = work.joint_mean, work.joint_covariance, len(y)
    gain, error = work.rows[0, : len(mean)], work.rows[1, : mean.shape[1]]
    for c in range(n_outputs):
        copy(gain, covariance[c])
        add(gain, 1.0, covariance[n_outputs + c])
        variance = gain[c] + gain[n_outputs + c]
        if np.isnan(y[c]) or not variance > 0:
            continue
        for j in range(len(error)):
            error[j] = work.fed[c, j] - mean[c, j] - mean[n_outputs + c, j]
        for i in range(len(mean)):
            add(mean[i], gain[i] / variance, error)
            add(covariance[i], -gain[i] / variance, gain)
    for c in range(n_outputs):
        add(mean[c], -1.0, work.fed[c])


@helper
def _transition(work: Work, m: int, source: Array, target: Array) -> None:
    """target = [K F] source"""
    n_outputs, order = work.past_outputs.shape[1:]
    for i in range(order):
        row, c, first = target[i], i % n_outputs, order - (i // n_outputs + 1) * n_outputs
        fill(row, 0.0)
        if i + n_outputs < order:
            copy(row, source[2 * n_outputs + i])
        for b in range(n_outputs):
            autoregressive = work.past_outputs[m, c, first + b]
            add(row, autoregressive + work.past_errors[m, c, first + b], source[b])
            add(row, autoregressive, source[n_outputs + b])


@inline
def _propagate(bridge: Bridge, work: Work, m: int) -> None:
    order, half, turned = bridge.mean.shape[1], work.squares[0], work.squares[1]
    _transition(work, m, work.joint_mean, bridge.mean[m])
    _transition(work, m, work.joint_covariance, half)
    for i in range(len(turned)):
        for j in range(order):
            turned[i, j] = half[j, i]
    _transition(work, m, turned, half)
    for i in range(order):
        bridge.mean[m, i, 0] += work.withheld[m, i]
        half[i, i] = max(half[i, i], 0.0)
        for j in range(i + 1):
            # Round-off can leave a correlation over 1, and then a gain that makes the filter unstable.
            bound = np.sqrt(half[i, i]) * np.sqrt(half[j, j])
            entry = half[i, j] if i == j else min(max(half[i, j], -bound), bound)
            entry /= work.deviations[i] * work.deviations[j]
            bridge.covariance[m, i, j] = bridge.covariance[m, j, i] = entry


@inline
def _review(bridge: Bridge, work: Work, m: int, in_gap: bool) -> None:
    """Close once x has died out, and start afresh from an unknown x if it has outgrown all meaning."""
    order, variance, square = bridge.mean.shape[1], 0.0, 0.0
    for i in range(order):
        variance += bridge.covariance[m, i, i]
        square += (bridge.mean[m, i, 0] / work.deviations[i]) ** 2
    if in_gap or not variance + square < _SETTLED:
        bridge.remaining[m] = order // len(work.noise)
    else:
        bridge.remaining[m] -= 1
    lost = not (variance < _LOST * order and square < _LOST**2)
    if lost or bridge.remaining[m] == 0:
        for i in range(order):
            fill(bridge.mean[m, i], 0.0)
            fill(bridge.covariance[m, i], 0.0)
            bridge.covariance[m, i, i] = _LOST if lost else 0.0
