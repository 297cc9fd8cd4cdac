"""`AdaptiveARMAX`: a record goes through the quick mixture, which screens it, and on to the model's keeper."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels import keeper, loop, mixture, recovery, replay, screening, spans
from recursid.kernels import watch as watching
from recursid.kernels.compilation import frugal_kernel, helper, inline
from recursid.kernels.vectors import copy, dot, fill, has_gap, largest

_HANDOVER = 10.0  # Samples of a gap over which the prediction passes from the mixture to the model
_RUNAWAY = 1e4  # A model far off and with this many times the mixture's variance is unstable, and has no say.
_CEILING = 4.0  # deviations. What a load or a change does to a proven model is no noise.
_DRIFT_EVERY = 3  # samples
_PLAIN = 0  # The mixture's filter of least squares, whose prior claims to know nothing
_SETTLED = 10  # Samples learnt from, beyond the parameters, before an error says anything of a sample


class State(NamedTuple):
    screens: bool
    sample: Integers
    line: Array  # A ring of each input's last values, as long as the longest delay and one more
    unmeasured: Integers  # For each output, the samples since it was last there
    inputs: screening.Screen
    outputs: screening.Screen
    quick: mixture.State
    slow: mixture.State
    watch: watching.Watch
    memory: replay.Memory


class Work(NamedTuple):
    delays: Integers
    tuning: watching.Tuning
    quick: mixture.Work
    slow: mixture.Work
    y: Array
    mean: Array
    covariance: Array
    replay: replay.Work


class Piece(NamedTuple):
    """The samples of one call. The quick pass leaves in `u` and `y` what the keeper is to get."""

    given: Array  # y as it came
    u: Array
    y: Array
    mean: Array
    covariance: Array
    history: Array
    rejected: np.ndarray  # A column for each input, and then for each output
    peek: bool  # Whether only the one prediction is wanted, of a state that is then thrown away


def workspace(state: State, delays: Integers, tuning: watching.Tuning, quick: mixture.Work, slow: mixture.Work) -> Work:
    n = len(state.unmeasured)
    return Work(
        delays=delays,
        tuning=tuning,
        quick=quick,
        slow=slow,
        y=np.zeros(n),
        mean=np.zeros(n),
        covariance=np.zeros((n, n)),
        replay=replay.workspace(state.slow.prefilters.shape[2]),
    )


def piece_of(u: Array, y: Array, mean: Array, covariance: Array, history: Array, peek: bool = False) -> Piece:
    return Piece(
        given=y,
        u=u,
        y=np.empty_like(y),
        mean=mean,
        covariance=covariance,
        history=history,
        rejected=np.zeros((len(y), u.shape[1] + y.shape[1]), bool),
        peek=peek,
    )


@frugal_kernel
def run(state: State, work: Work, piece: Piece) -> None:
    keeper.give_say(state.watch, state.slow, work.slow)
    for k in range(len(piece.y)):
        copy(piece.y[k], piece.given[k])
        for channel in range(piece.rejected.shape[1]):
            piece.rejected[k, channel] = False
        _take_input(state, work.delays, state.sample[0], piece.u[k], piece.rejected[k])
        _foresee(state, work, piece, k)
        if piece.peek and state.unmeasured[0] == 0 and not loop.is_bridged(state.quick):
            return  # Only in and after a gap does the rest bear on the prediction.
        _mix(state, work, piece, k)
        _keep(state, work, piece, k)
        if piece.peek:
            return
        if state.watch.counters[watching.REPLAY_DUE]:
            _replay(state, work)
        _record(state.slow, state.watch, piece.history, k)


@inline
def _foresee(state: State, work: Work, piece: Piece, k: int) -> None:
    work.quick.elapsed[0] = _DRIFT_EVERY if state.sample[0] % _DRIFT_EVERY == 0 else 0
    recovery.begin(state.quick, work.quick, piece.u[k], piece.mean[k], piece.covariance[k])


@inline
def _mix(state: State, work: Work, piece: Piece, k: int) -> None:
    """The mixture judges sample k by its prediction, and learns from it."""
    u, y, mean, covariance = piece.u[k], work.y, piece.mean[k], piece.covariance[k]
    copy(y, piece.y[k])
    if state.screens:
        _screen(state, work, piece, k)
    recovery.finish(state.quick, work.quick, u, y, mean, covariance)


@inline
def _keep(state: State, work: Work, piece: Piece, k: int) -> None:
    """The keeper gets what the mixture has left of sample k."""
    slow, u, y, mean, covariance = state.slow, piece.u[k], piece.y[k], work.mean, work.covariance
    excited, sample = _excited(slow), state.sample[0]
    work.slow.following[0] = excited and not watching.probing(state.watch)
    work.slow.ceiling[0] = _CEILING if watching.proven(state.watch) else np.inf
    work.slow.elapsed[0] = keeper.elapsed(state.watch, slow, u)
    if recovery.begin(slow, work.slow, u, mean, covariance):
        keeper.after_overflow(state.watch, slow, work.slow, sample)
    if state.screens:
        _screen_coarse(state, slow, piece, k, y, mean)
    copy(state.memory.u[sample % replay.LENGTH], u)
    copy(state.memory.y[sample % replay.LENGTH], y)
    if recovery.finish(slow, work.slow, u, y, mean, covariance):
        keeper.after_overflow(state.watch, slow, work.slow, sample)
    elif not np.isnan(mean[0]):
        keeper.supervise(state.watch, work.tuning, slow, work.slow, y, sample, False)
    if not np.isnan(mean[0] + piece.mean[k, 0]):
        _hand_over(state, piece, k, mean, covariance)
    state.sample[0] += 1
    if not has_gap(y):
        keeper.schedule(state.watch, sample + 1, excited)


@helper
def _replay(state: State, work: Work) -> None:
    slow, watch, memory, mean, covariance = state.slow, state.watch, state.memory, work.mean, work.covariance
    first, end, passes = watch.counters[watching.FIRST], state.sample[0], 0
    replay.begin(slow, work.replay, end - first)
    if state.screens:
        replay.drop_spikes(memory, state.outputs.quantum, first, end)
    work.slow.following[0], work.slow.ceiling[0], work.slow.elapsed[0] = False, np.inf, 0
    while passes == 0 or replay.settle(slow, watch, work.replay, passes):
        replay.reset(slow, watch)
        missing = 0
        for k in range(first, end):
            u, y = memory.u[k % replay.LENGTH], memory.y[k % replay.LENGTH]
            if not has_gap(y) and replay.is_break(slow, missing) and k < end - _SETTLED - slow.lags.depth:
                replay.break_off(slow)
            missing = missing + 1 if has_gap(y) else 0
            mended = recovery.begin(slow, work.slow, u, mean, covariance)
            mended |= recovery.finish(slow, work.slow, u, y, mean, covariance)
            if mended:
                keeper.after_overflow(watch, slow, work.slow, end)
            elif not np.isnan(mean[0]):
                keeper.supervise(watch, work.tuning, slow, work.slow, y, end, True)
        passes += 1
    keeper.after_replay(watch, slow, work.slow, end, passes)


@inline
def _record(slow: mixture.State, watch: watching.Watch, history: Array, k: int) -> None:
    """The model's parameters, with the bias moved from the first sample's levels to zero."""
    if len(history):
        n_outputs = len(slow.theta)
        for c in range(n_outputs):
            theta, row = slow.theta[c, watch.counters[watching.CHOSEN]], history[k, c::n_outputs]
            copy(row, theta[: len(slow.origin)])
            row[0] += slow.origin[1 + c] - dot(slow.origin, theta)


@inline
def _excited(bank: mixture.State) -> bool:
    """Until an input has moved, A and C cannot be told apart."""
    first, known = 1 + bank.lags.n_output_values, len(bank.origin)
    return first == known or largest(bank.scale[first:known]) > 0


@inline
def _take_input(state: State, delays: Integers, sample: int, u: Array, rejected: np.ndarray) -> None:
    """Screen and delay u in place. Before its first value, an input is taken to have stood there."""
    length = state.line.shape[1]
    for i in range(len(u)):
        value, line = u[i], state.line[i]
        if state.screens and screening.judge_input(state.inputs, i, value) == screening.BAD:
            value, rejected[i] = np.nan, True
        if np.isnan(state.inputs.last[i]) and not np.isnan(value):
            state.inputs.last[i] = value
            for j in range(length):
                line[j] = value
        line[sample % length] = value
        u[i] = line[(sample - delays[i]) % length]


@inline
def _screen(state: State, work: Work, piece: Piece, k: int) -> None:
    """A sensor at the end of its range still says where the next sample will be, but nothing of the plant."""
    quick, y = state.quick, work.y
    for c in range(len(y)):
        if np.isnan(y[c]):
            continue
        error, noise, novelty = np.nan, 0.0, np.inf
        if quick.counters[mixture.LEARNT] > quick.theta.shape[2] + _SETTLED:
            noise, novelty = np.sqrt(quick.noise.squares[c] / quick.noise.weight[c]), work.quick.spreads[c, _PLAIN]
            variance = piece.covariance[k, c, c] + novelty * noise**2 + screening.rounding(state.outputs, c)
            error = abs(y[c] - piece.mean[k, c]) / np.sqrt(variance)
        state.memory.doubted[state.sample[0] % replay.LENGTH, c] = novelty > 1 or error > 3
        verdict = screening.judge_output(state.outputs, c, y[c], error, noise)
        if verdict != screening.SOUND:
            piece.y[k, c] = np.nan
        if verdict == screening.BAD:
            y[c], piece.rejected[k, piece.u.shape[1] + c] = np.nan, True


@inline
def _screen_coarse(state: State, slow: mixture.State, piece: Piece, k: int, y: Array, mean: Array) -> None:
    """A coarse sensor may well stand still. It is frozen once the model, which forgets nothing, has left it behind."""
    for c in range(len(y)):
        if np.isnan(y[c]):
            continue
        if state.outputs.counters[c, screening.REPEATS]:  # Its errors vanish at rest, but its rounding does not.
            least = slow.noise.weight[c] * screening.rounding(state.outputs, c)
            slow.noise.squares[c] = max(slow.noise.squares[c], least)
        error = y[c] - mean[c] if state.watch.counters[watching.CONFIRMED] else np.nan
        noise = np.sqrt(slow.noise.squares[c] / slow.noise.weight[c])
        if screening.left_behind(state.outputs, c, error, noise):
            y[c], piece.rejected[k, piece.u.shape[1] + c] = np.nan, True
        if screening.is_still(state.outputs, c):  # No load holds a reading still, so the bias must not follow it.
            state.watch.heat[c] = 0.0
            fill(state.watch.sums[0, c], 0.0)


@inline
def _hand_over(state: State, piece: Piece, k: int, slow_mean: Array, slow_covariance: Array) -> None:
    """The further into a gap, the more the model predicts. While it is in doubt, their discord widens the result."""
    y, mean, covariance, shortest = piece.given[k], piece.mean[k], piece.covariance[k], state.unmeasured[0]
    for c in range(len(y)):
        shortest = min(shortest, state.unmeasured[c])
        state.unmeasured[c] = (
            state.unmeasured[c] + 1 if np.isnan(y[c]) or piece.rejected[k, piece.u.shape[1] + c] else 0
        )
    if shortest == 0:
        return
    for c in range(len(y)):
        astray = abs(slow_mean[c] - mean[c]) > spans.width(state.quick.lags.outputs, c)
        if astray and slow_covariance[c, c] > _RUNAWAY * covariance[c, c]:
            return
    share, doubted = min(shortest / _HANDOVER, 1.0), state.watch.counters[watching.CALM] < watching.UNREST
    for a in range(len(y)):
        for b in range(len(y)):
            covariance[a, b] += share * (slow_covariance[a, b] - covariance[a, b])
            if doubted:
                covariance[a, b] += share * (slow_mean[a] - mean[a]) * (slow_mean[b] - mean[b])
    for c in range(len(y)):
        mean[c] += share * (slow_mean[c] - mean[c])
