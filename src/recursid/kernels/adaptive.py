"""A bank of ARMAX filters for each output, mixed by their recent predictive likelihood.

All candidates share the regressor φ = [1, Y, U, u, Ê], measured from the first sample, where Ê holds
the mixture's own residuals. A candidate sees φ, y and ê through a prefilter 1/C₀. From
y - e = θ·φ it predicts

    ŷ = θ·ψ + Σ c₀_i (ỹ - ẽ)[k - i],    ψ, ỹ, ẽ = (φ, y, ê) / C₀,

whose error is e + (1 - C/C₀)(ê - e): of second order in the errors of C₀ and ê. A candidate that does
not learn C takes C = C₀, which leaves Peterka's steady-state filter, without Ê and ẽ. Prefilters are
fixed, or follow the C of a candidate, which makes that one a prediction-error method.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels import bridge as gaps
from recursid.kernels import lags as past
from recursid.kernels import noise as noise_estimate
from recursid.kernels.compilation import helper, inline, kernel
from recursid.kernels.factored import absorb, forget, project
from recursid.kernels.stability import contraction
from recursid.kernels.vectors import add, copy, dot, fill, has_gap, keep, push

PREFILTER, SIZE = range(2)


class Tuning(NamedTuple):
    score_memory: float  # The forgetting of the log-likelihoods.
    score_range: float  # No candidate falls further behind the best, so any can come back.
    caution: float  # A candidate loses its say at a sample where ψᵀ P ψ passes this.
    tail: float  # The degrees of freedom of the likelihood.
    noise_memory: float
    noise_ramp: float  # Early errors count for less, as this power of time.
    radius: float  # The largest root of a prefilter.
    easing: float  # The share of the way to its leader that a prefilter moves at each sample.
    headroom: float  # How far an unexcited pivot may grow over its prior.


class Bank(NamedTuple):
    """What does not change. Rows are candidates, but for the last two."""

    layout: Integers  # [PREFILTER, SIZE]
    forgetting: Array
    prior: Array  # The variance of each parameter times the square of its regressor; 0 holds it fixed.
    leaders: Integers  # For each prefilter, the candidate that it follows, or -1,
    pooled: Integers  # and whether it follows the mean over outputs rather than the output's own C.


class State(NamedTuple):
    lags: past.Lags
    origin: Array
    residuals: Array
    scale: Array  # The square of each regressor when it first moved; 0 before.
    sample: Integers  # Samples predicted; complete samples learnt from.
    prefilters: Array  # [output, prefilter] is C₀, oldest first.
    filtered: Array  # [output, prefilter] is the past of [ψ, ỹ, ẽ].
    theta: Array  # [output, candidate]
    columns: Array
    diagonal: Array
    limit: Array
    peak: Array
    scores: Array
    noise: noise_estimate.Noise
    bridge: gaps.Bridge


class Work(NamedTuple):
    regressor: Array
    present: Array  # [output, prefilter] is [ψ, ỹ, ẽ], the last two without the present sample.
    projected: Array
    guesses: Array
    spreads: Array
    weights: Array
    blended: Array
    scratch: Array
    outputs: Array


def workspace(state: State) -> Work:
    n_outputs, candidates, n = state.theta.shape
    each = (n_outputs, candidates)
    present = (n_outputs, state.prefilters.shape[1], n + 2)
    shapes = [n, present, state.theta.shape, each, each, each, (n_outputs, n), n, (3, n_outputs)]
    return Work(*(np.zeros(shape) for shape in shapes))


@kernel
def run(
    state: State,
    bank: Bank,
    tuning: Tuning,
    work: Work,
    bridge_work: gaps.Work,
    u: Array,
    y: Array,
    mean: Array,
    covariance: Array,
    history: Array,
) -> None:
    lags, bridge, n_outputs = state.lags, state.bridge, y.shape[1]
    errors, factors, residuals = work.outputs[0], work.outputs[1], work.outputs[2]
    for k in range(len(y)):
        past.take_input(lags, u[k])
        if not past.filling(lags, u[k], y[k], mean[k], covariance[k]):
            _regressor(state, bank, tuning, work.regressor, u.shape[1])
            widest = 0.0
            for c in range(n_outputs):
                centred, factors[c] = _predict(state, bank, tuning, work, c)
                mean[k, c] = centred + state.origin[1 + c]
                widest = max(widest, factors[c] - 1)
            noise_estimate.describe(state.noise, factors, covariance[k])
            if gaps.needed(bridge, y[k]):
                _blend(state, bank, work.weights, work.blended)
                _noise_model(state, work.blended, bridge_work)
            gaps.cross(bridge, bridge_work, lags, y[k], mean[k], covariance[k])
            learning = gaps.may_learn(bridge, lags, widest)
            for c in range(n_outputs):
                errors[c] = y[k, c] - mean[k, c] if learning else np.nan
                factors[c] *= bridge.widening[c]
                residuals[c] = bridge_work.completed[c] - mean[k, c] + bridge.correction[c]
                if not np.isnan(errors[c]):
                    target = y[k, c] - state.origin[1 + c] - bridge.correction[c]
                    _score(state, tuning, work, c, target, covariance[k, c, c])
                    residuals[c] -= _learn(state, bank, work, c, target, bridge.widening[c])
                _advance_prefilters(
                    state, bank, tuning, work, c, bridge_work.completed[c] - state.origin[1 + c], residuals[c]
                )
            state.sample[0] += 1
            state.sample[1] += learning and not has_gap(y[k])
            memory = min(tuning.noise_memory, state.sample[0] / (state.sample[0] + tuning.noise_ramp))
            noise_estimate.observe(state.noise, errors, factors, memory)
            push(state.residuals, residuals)
            past.take_output(lags, y[k], bridge_work.completed)
        if len(history):
            _mix(state, bank, work.weights, work.blended)
            keep(history, k, work.blended)


@kernel
def mix(state: State, bank: Bank, weights: Array, blended: Array) -> None:
    """The candidates' weights, and their parameters averaged by them."""
    _mix(state, bank, weights, blended)


@helper
def _mix(state: State, bank: Bank, weights: Array, blended: Array) -> None:
    for c in range(len(weights)):
        for m in range(weights.shape[1]):
            weights[c, m] = np.exp(state.scores[c, m])
        _normalise(weights[c])
    _blend(state, bank, weights, blended)


@inline
def _normalise(weights: Array) -> None:
    total = 0.0
    for weight in weights:
        total += weight
    for m in range(len(weights)):
        weights[m] /= total


@helper
def _blend(state: State, bank: Bank, weights: Array, blended: Array) -> None:
    n_outputs, known = len(weights), len(state.origin)
    for c in range(n_outputs):
        fill(blended[c], 0.0)
        for m in range(weights.shape[1]):
            size = bank.layout[m, SIZE]
            add(blended[c, :size], weights[c, m], state.theta[c, m])
            if size == known:
                prefilter = state.prefilters[c, bank.layout[m, PREFILTER]]
                for i in range(len(prefilter)):
                    blended[c, known + i * n_outputs + c] += weights[c, m] * prefilter[i]


@inline
def _noise_model(state: State, blended: Array, work: gaps.Work) -> None:
    for c in range(len(blended)):
        copy(work.past_outputs[c], blended[c, 1 : 1 + state.lags.n_output_values])
        copy(work.past_errors[c], blended[c, len(state.origin) :])


@helper
def _regressor(state: State, bank: Bank, tuning: Tuning, regressor: Array, n_inputs: int) -> None:
    """Build φ. A parameter gets its prior when its regressor first moves, so units do not matter."""
    values, known, n_outputs = state.lags.values, len(state.origin), len(state.theta)
    split = 1 + state.lags.n_output_values
    if state.sample[0] == 0:
        for j in range(1, known):
            state.origin[j] = values[1 + (j - 1) % n_outputs if j < split else split + (j - split) % n_inputs]
    for j in range(known):
        regressor[j] = values[j] - state.origin[j]
    copy(regressor[known:], state.residuals)
    for j in range(len(regressor)):
        if state.scale[j] > 0 or regressor[j] == 0:
            continue
        square = regressor[j] ** 2
        if j >= known:  # The noise model waits for residuals that mean something.
            channel = (j - known) % n_outputs
            if state.sample[1] <= known:
                continue
            square = max(square, state.noise.weights[1, channel] / state.noise.weights[0, channel])
        elif j > 0:
            first, end, width = (1, split, n_outputs) if j < split else (split, known, n_inputs)
            for i in range(first + (j - first) % width, end, width):
                square = max(square, regressor[i] ** 2)
        if square > 1e-200:
            state.scale[j] = square
            for m in range(len(bank.prior)):
                state.limit[m, j] = tuning.headroom * bank.prior[m, j] / square
                for c in range(n_outputs):
                    state.diagonal[c, m, j] = bank.prior[m, j] / square


@helper
def _predict(state: State, bank: Bank, tuning: Tuning, work: Work, c: int) -> tuple[float, float]:
    """The mixture's prediction of output c, and the factor of its variance over that of the noise."""
    n = len(work.regressor)
    for p in range(len(bank.leaders)):
        present, prefilter = work.present[c, p], state.prefilters[c, p]
        copy(present, work.regressor)
        present[n] = present[n + 1] = 0.0
        for i in range(len(prefilter)):
            if prefilter[i] != 0:
                add(present, -prefilter[i], state.filtered[c, p, i * (n + 2) :])
    guesses, spreads, weights = work.guesses[c], work.spreads[c], work.weights[c]
    for m in range(len(guesses)):
        size, present = bank.layout[m, SIZE], work.present[c, bank.layout[m, PREFILTER]]
        guesses[m] = dot(state.theta[c, m, :size], present) - present[n] + (present[n + 1] if size == n else 0.0)
        spreads[m] = project(state.columns[c, m], state.diagonal[c, m, :size], present, work.projected[c, m], 0.0)
        weights[m] = np.exp(state.scores[c, m])
        weights[m] /= 1 + min(spreads[m] / tuning.caution, 1e30) ** 4
    _normalise(weights)
    return dot(weights, guesses), 1 + dot(weights, spreads)


@helper
def _score(state: State, tuning: Tuning, work: Work, c: int, target: float, variance: float) -> None:
    """Add each candidate's log-likelihood under a Student distribution of the mixture's width."""
    scores, guesses, best = state.scores[c], work.guesses[c], -np.inf
    if state.noise.weights[0, c] == 0:
        return
    precision = 1 / (tuning.tail * variance)
    for m in range(len(scores)):
        surprise = min((target - guesses[m]) ** 2 * precision, 1e300)
        scores[m] = tuning.score_memory * scores[m] - 0.5 * (tuning.tail + 1) * np.log(1 + surprise)
        best = max(best, scores[m])
    for m in range(len(scores)):
        scores[m] = max(scores[m] - best, -tuning.score_range)


@helper
def _learn(state: State, bank: Bank, work: Work, c: int, target: float, variance: float) -> float:
    """Update every candidate. Returns the part of the error that the mixture's parameters took up."""
    explained = 0.0
    for m in range(len(bank.prior)):
        size, forgetting = bank.layout[m, SIZE], bank.forgetting[m]
        diagonal, error = state.diagonal[c, m, :size], target - work.guesses[c, m]
        noise = forgetting * variance
        absorb(state.columns[c, m], diagonal, work.projected[c, m], noise, error, state.theta[c, m], work.scratch)
        forget(diagonal, forgetting, state.limit[m], state.peak, work.regressor)
        explained += work.weights[c, m] * error * work.spreads[c, m] / (noise + work.spreads[c, m])
    return explained


@helper
def _advance_prefilters(
    state: State, bank: Bank, tuning: Tuning, work: Work, c: int, output: float, residual: float
) -> None:
    n, known, n_outputs = len(work.regressor), len(state.origin), len(state.theta)
    for p in range(len(bank.leaders)):
        present, prefilter = work.present[c, p], state.prefilters[c, p]
        present[n] += output
        present[n + 1] += residual
        push(state.filtered[c, p], present)
        if bank.leaders[p] >= 0:
            for i in range(len(prefilter)):
                learnt = 0.0
                for b in range(n_outputs):
                    share = 1 / n_outputs if bank.pooled[p] else 1.0 * (b == c)
                    learnt += share * state.theta[b, bank.leaders[p], known + i * n_outputs + b]
                prefilter[i] += tuning.easing * (learnt - prefilter[i])
            factor = contraction(prefilter, 1.0, tuning.radius, work.scratch)
            for i in range(len(prefilter)):
                prefilter[i] *= factor ** (len(prefilter) - i)
