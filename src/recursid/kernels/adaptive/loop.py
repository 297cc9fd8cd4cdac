"""`AdaptiveARMAX`: a record goes through the quick mixture, which screens it, and on to the model's keeper."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.adaptive import keeper, mixture, recovery, replay, screening, trial
from recursid.kernels.adaptive import watch as watching
from recursid.kernels.compiler.compilation import frugal_kernel, helper, inline
from recursid.kernels.compiler.references import copy_shared
from recursid.kernels.numerics import loop, spans
from recursid.kernels.numerics.vectors import copy, dot, fill, has_gap, largest

_HANDOVER = 10.0  # Samples of a gap over which the prediction passes from the mixture to the model
_RUNAWAY = 1e4  # A model far off and with this many times the mixture's variance is unstable, and has no say.
_CEILING = 4.0  # deviations. What a load or a change does to a proven model is no noise.
_DRIFT_EVERY = 3  # samples
_PLAIN = 0  # The mixture's filter of least squares, whose prior claims to know nothing
_SETTLED = 10  # Samples learnt from, beyond the parameters, before an error says anything of a sample
_NOVEL = 1.0  # The ψᵀ P ψ beyond which a sample tells more in its direction than all earlier ones together
_FIRST_MOVE = 1e3  # The ψᵀ P ψ beyond which the prediction is a guess, as when an input first moves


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
    trial: trial.Trial


class Work(NamedTuple):
    delays: Integers
    tuning: watching.Tuning
    quick: mixture.Work
    slow: mixture.Work
    y: Array
    mean: Array
    covariance: Array
    replay: replay.Work
    trial: trial.Work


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


def workspace(
    state: State, delays: Integers, tuning: watching.Tuning, quick: mixture.Work, slow: mixture.Work, rival: trial.Work
) -> Work:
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
        trial=rival,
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
        _take_input(state, work, piece.u[k], piece.rejected[k])
        if trial.is_open(state.trial) or trial.withholds(work.trial, piece.u[k]):
            _begin_rival(state, work, piece.u[k])
        rival_leads = state.trial.counters[trial.LEADS]
        if piece.peek and rival_leads:
            _report_rival(work.trial, piece, k)
            return
        _foresee(state.quick, work.quick, state.sample[0], piece.u[k], piece.mean[k], piece.covariance[k])
        if piece.peek and state.unmeasured[0] == 0 and not loop.is_bridged(state.quick):
            return  # Only in and after a gap does the rest bear on the prediction.
        outcome = _mix(state, work, piece, k)
        _keep(state, work, piece, k)
        if piece.peek:
            return
        if rival_leads:
            _report_rival(work.trial, piece, k)
        if trial.is_open(state.trial):
            _finish_rival(state, work, outcome)
        if state.watch.counters[watching.REPLAY_DUE]:
            _replay(state, work)
        _record(state.slow, state.watch, piece.history, k)


@inline
def _foresee(quick: mixture.State, work: mixture.Work, sample: int, u: Array, mean: Array, covariance: Array) -> None:
    work.elapsed[0] = _DRIFT_EVERY if sample % _DRIFT_EVERY == 0 else 0
    recovery.begin(quick, work, u, mean, covariance)


@inline
def _mix(state: State, work: Work, piece: Piece, k: int) -> int:
    """The mixture judges sample k by its prediction, and learns from it. Returns the outcome of a trial."""
    u, y, mean, covariance = piece.u[k], work.y, piece.mean[k], piece.covariance[k]
    copy(y, piece.y[k])
    if state.screens:
        _screen(state, work, piece, k)
    outcome = trial.PENDING
    if trial.is_open(state.trial):
        may_be_spike = screening.may_be_spike(state.outputs)
        outcome = trial.weigh(state.trial, work.trial, y, mean, may_be_spike, watching.proven(state.watch))
    recovery.finish(state.quick, work.quick, u, y, mean, covariance)
    return outcome


@inline
def _keep(state: State, work: Work, piece: Piece, k: int) -> None:
    """The keeper gets what the mixture has left of sample k."""
    slow, watch, sample = state.slow, state.watch, state.sample[0]
    u, y, mean, covariance = piece.u[k], piece.y[k], work.mean, work.covariance
    excited = _excited(slow)
    work.slow.following[0] = excited and not watching.probing(watch)
    work.slow.ceiling[0] = _CEILING if watching.proven(watch) else np.inf
    work.slow.elapsed[0] = keeper.elapsed(watch, slow, u)
    if recovery.begin(slow, work.slow, u, mean, covariance):
        keeper.after_overflow(watch, slow, work.slow, sample)
    if state.screens:
        _screen_coarse(state, slow, piece, k, y, mean)
    copy(state.memory.u[sample % replay.LENGTH], u)
    copy(state.memory.y[sample % replay.LENGTH], y)
    if recovery.finish(slow, work.slow, u, y, mean, covariance):
        keeper.after_overflow(watch, slow, work.slow, sample)
    elif not np.isnan(mean[0]):
        keeper.supervise(watch, work.tuning, slow, work.slow, y, sample, False)
    if not np.isnan(mean[0] + piece.mean[k, 0]):
        _hand_over(state, piece, k, mean, covariance)
    state.sample[0] += 1
    if not has_gap(y):
        keeper.schedule(watch, sample + 1, excited)


@helper
def _open_trial(state: State) -> None:
    copy_shared(state.trial.rival, state.quick)
    copy_shared(state.trial.inputs, state.quick.lags.inputs)
    copy_shared(state.trial.outputs, state.quick.lags.outputs)
    state.trial.counters[trial.OPEN] = 1


@helper
def _begin_rival(state: State, work: Work, u: Array) -> None:
    """Open a trial if this is its first suspect input, and let the rival predict."""
    if not trial.is_open(state.trial):
        _open_trial(state)
    if trial.withholds(work.trial, u):
        state.trial.counters[trial.OF_INPUT] = 1
    for i in range(len(u)):
        if state.trial.counters[trial.REFUTED] and screening.is_far_input(state.trial.inputs, i, u[i]):
            u[i] = np.nan  # The output has shown it to be a glitch, however long it lasts.
    own = work.trial
    _foresee(state.trial.rival, own.quick, state.sample[0], own.u, own.mean, own.covariance)


@helper
def _open_trial_of_output(state: State, work: Work, piece: Piece, k: int, c: int) -> None:
    """This sample is already predicted. The rival predicts the next one if the move is likely to be real."""
    _open_trial(state)
    copy_shared(work.trial.quick, work.quick)
    copy(work.trial.mean, piece.mean[k])
    for row in range(len(work.y)):
        copy(work.trial.covariance[row], piece.covariance[k, row])
    counters = state.trial.counters
    like_the_last = counters[trial.WAIT] == 0 and screening.is_near(state.outputs.span, c, piece.given[k, c])
    first_answer = work.quick.spreads[c, _PLAIN] > _FIRST_MOVE and _stands(state.quick, piece.u[k])
    counters[trial.LEADS] = like_the_last or first_answer


@inline
def _stands(quick: mixture.State, u: Array) -> bool:
    """Whether the inputs are as at the last sample. If they jump together with y, a logger may have filled the row."""
    last = quick.lags.values[len(quick.origin) - 2 * len(u) :]
    same = True
    for i in range(len(u)):
        same &= u[i] == last[i]
    return same


@inline
def _report_rival(work: trial.Work, piece: Piece, k: int) -> None:
    copy(piece.mean[k], work.mean)
    for row in range(len(work.mean)):
        copy(piece.covariance[k, row], work.covariance[row])


@helper
def _finish_rival(state: State, work: Work, outcome: int) -> None:
    """The rival learns from the sample that the estimator has just been through, unless it has lost."""
    own, counters = work.trial, state.trial.counters
    if outcome != trial.UPHELD:
        recovery.finish(state.trial.rival, own.quick, own.u, own.y, own.mean, own.covariance)
        copy(state.trial.u[counters[trial.AGE]], own.u)
        copy(state.trial.y[counters[trial.AGE]], own.y)
        counters[trial.AGE] += 1
    if outcome == trial.OVERTURNED:
        copy_shared(state.quick, state.trial.rival)
        screening.acquit(state.outputs, state.trial.y[: counters[trial.AGE]])
        state.unmeasured[:] = 0
    if outcome == trial.OVERTURNED and counters[trial.OF_INPUT]:
        _learn_pulse(state)
    if outcome != trial.PENDING:
        trial.close(state.trial)


@helper
def _learn_pulse(state: State) -> None:
    """The keeper gets a real pulse by a replay. It never gets a jump of y, which says nothing of the plant."""
    age = state.trial.counters[trial.AGE]
    screening.acquit(state.inputs, state.trial.u[:age])
    for row in range(age):
        slot = (state.sample[0] - age + row) % replay.LENGTH
        copy(state.memory.u[slot], state.trial.u[row])
        copy(state.memory.y[slot], state.trial.y[row])
        state.memory.doubted[slot] = False
    if state.watch.counters[watching.REPLAY_AT] != watching.NEVER:
        state.watch.counters[watching.REPLAY_AT] = 0
        keeper.schedule(state.watch, state.sample[0], True)


@helper
def _replay(state: State, work: Work) -> None:
    slow, watch, memory, mean, covariance = state.slow, state.watch, state.memory, work.mean, work.covariance
    first, end, passes = watch.counters[watching.FIRST], state.sample[0], 0
    replay.begin(slow, work.replay, end - first)
    if state.screens:
        replay.drop_spikes(memory, state.outputs.quantum, first, end, slow.lags.depth)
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
def _take_input(state: State, work: Work, u: Array, rejected: np.ndarray) -> None:
    """Screen and delay u in place. Before its first value, an input is taken to have stood there."""
    sample, length = state.sample[0], state.line.shape[1]
    for i in range(len(u)):
        value, line, withheld = u[i], state.line[i], state.trial.withheld[i]
        verdict = screening.judge_input(state.inputs, i, value) if state.screens else screening.SOUND
        withheld[sample % length] = value if verdict == screening.SUSPECT else np.nan
        if screening.is_rejected(verdict):
            value = np.nan
            rejected[i] = True
        if np.isnan(state.inputs.last[i]) and not np.isnan(value):
            state.inputs.last[i] = value
            for j in range(length):
                line[j] = value
        line[sample % length] = value
        due = (sample - work.delays[i]) % length
        u[i] = line[due]
        work.trial.u[i] = withheld[due] if np.isnan(u[i]) else u[i]


@inline
def _screen(state: State, work: Work, piece: Piece, k: int) -> None:
    """A sensor at the end of its range still says where the next sample will be, but nothing of the plant."""
    quick, y = state.quick, work.y
    copy(work.trial.y, y)
    for c in range(len(y)):
        if np.isnan(y[c]):
            continue
        deviation, noise, novelty = np.nan, 0.0, np.inf
        if quick.counters[mixture.LEARNT] > quick.theta.shape[2] + _SETTLED:
            noise = np.sqrt(quick.noise.squares[c] / quick.noise.weight[c])
            novelty = work.quick.spreads[c, _PLAIN]
            deviation = _deviation(state, c, piece.mean[k, c], piece.covariance[k, c, c], noise, novelty)
        work.trial.deviation[c] = deviation
        error = abs(y[c] - piece.mean[k, c]) / deviation
        state.memory.doubted[state.sample[0] % replay.LENGTH, c] = novelty > _NOVEL or error > 3
        verdict = screening.judge_output(state.outputs, c, y[c], error, noise, quick.origin[1 + c])
        if verdict != screening.SOUND:
            piece.y[k, c] = np.nan
        if screening.is_rejected(verdict):
            y[c] = np.nan
            piece.rejected[k, piece.u.shape[1] + c] = True
        if verdict == screening.BAD:
            work.trial.y[c] = np.nan
        if verdict == screening.SUSPECT and not trial.is_open(state.trial):
            _open_trial_of_output(state, work, piece, k, c)


@inline
def _deviation(state: State, c: int, mean: float, variance: float, noise: float, novelty: float) -> float:
    """How far a sound reading may be from the prediction.

    No plant is quite linear. So the less the earlier samples were like this one, the less it means if a predicted move
    fails to come, as after a spike in a measured input. The square keeps that from ordinary samples.
    """
    lags = state.quick.lags
    last = lags.values[1 + lags.n_output_values - len(state.unmeasured) + c]
    misfit = min(novelty, _NOVEL) ** 2 * (mean - last)
    return np.sqrt(variance + novelty * noise**2 + misfit**2 + screening.rounding(state.outputs, c))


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
