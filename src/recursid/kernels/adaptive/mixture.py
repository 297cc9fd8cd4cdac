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
from recursid.kernels.adaptive import drift
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import bridge as gaps
from recursid.kernels.numerics import lags as past
from recursid.kernels.numerics import loop, spans
from recursid.kernels.numerics import noise as noise_estimate
from recursid.kernels.numerics.factored import absorb, add_dyad, distance, forget, project
from recursid.kernels.numerics.stability import contraction
from recursid.kernels.numerics.vectors import add, copy, dot, fill, has_gap, push

PREFILTER, SIZE = range(2)
SPEED, GAIN = range(2)
PREDICTED, LEARNT = range(2)  # Counters: samples predicted; complete samples learnt from.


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
    drift: Array  # [SPEED, GAIN]: the relative step by which the plant may change in that way at each sample
    prior: Array  # The variance of each parameter times the square of its regressor; 0 holds it fixed.
    leaders: Integers  # For each prefilter, the candidate that it follows, or -1,
    pooled: Integers  # and whether it follows the mean over outputs rather than the output's own C.


class State(NamedTuple):
    lags: past.Lags
    origin: Array
    residuals: Array
    scale: Array  # The square of each regressor when it first moved; 0 before.
    counters: Integers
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
    bank: Bank
    tuning: Tuning
    elapsed: Array  # The samples of drift to allow for after this one
    following: Integers  # Whether the prefilters move
    ceiling: Array  # The most deviations for which an error counts in the estimate of the noise
    bridge: gaps.Work
    regressor: Array
    present: Array  # [output, prefilter] is [ψ, ỹ, ẽ], the last two without the present sample.
    projected: Array  # This and the next four are by [output, candidate].
    guesses: Array
    spreads: Array  # ψᵀ P ψ
    variances: Array  # The rest of a guess's variance, over that of the noise
    weights: Array
    widest: Array  # Each candidate's largest spread, before any correction
    factors: Array  # The variance of each output's prediction over that of the noise
    errors: Array
    residuals: Array
    scratch: Array


def start(degree: int, n_inputs: int, prefilters: Array, theta: Array) -> State:
    """From each output's first prefilters, and its candidates' first parameters."""
    n_outputs, candidates, n = theta.shape
    lags = past.start(degree, degree, n_inputs, n_outputs, patience=20)
    return State(
        lags=lags,
        origin=np.zeros(len(lags.values)),
        residuals=np.zeros(degree * n_outputs),
        scale=np.zeros(n),
        counters=np.zeros(2, np.int64),
        prefilters=prefilters,
        filtered=np.zeros((*prefilters.shape[:2], degree * (n + 2))),
        theta=theta,
        columns=np.zeros((*theta.shape, n)),
        diagonal=np.zeros_like(theta),
        limit=np.zeros((candidates, n)),
        peak=np.zeros(n),
        scores=np.zeros((n_outputs, candidates)),
        noise=noise_estimate.start(n_outputs),
        bridge=gaps.start(degree, n_outputs, n * n_outputs, candidates),
    )


def workspace(state: State, bank: Bank, tuning: Tuning) -> Work:
    n_outputs, candidates, n = state.theta.shape
    each = (n_outputs, candidates)
    return Work(
        bank=bank,
        tuning=tuning,
        elapsed=np.zeros(1),
        following=np.ones(1, np.int64),
        ceiling=np.full(1, np.inf),
        bridge=gaps.workspace(state.bridge, n_outputs),
        regressor=np.zeros(n),
        present=np.zeros((n_outputs, state.prefilters.shape[1], n + 2)),
        projected=np.zeros(state.theta.shape),
        guesses=np.zeros(each),
        spreads=np.zeros(each),
        variances=np.zeros(each),
        weights=np.zeros(each),
        widest=np.zeros(candidates),
        factors=np.zeros(n_outputs),
        errors=np.zeros(n_outputs),
        residuals=np.zeros(n_outputs),
        scratch=np.zeros(n),
    )


@inline
def _predict(state: State, work: Work, mean: Array, covariance: Array) -> None:
    _regressor(state, work.bank, work.tuning, work.regressor, len(state.lags.inputs.lowest))
    fill(work.widest, 0.0)
    for c in range(len(mean)):
        centred, work.factors[c] = _predict_output(state, work.bank, work.tuning, work, c)
        mean[c] = centred + state.origin[1 + c]
    noise_estimate.describe(state.noise, work.factors, covariance)


@helper
def _linearise(state: State, work: Work, mean: Array) -> None:
    """Each candidate as A y = … + C₀ e. To one that learns C, the mixture's residuals are one more input."""
    bridge, n_outputs, split = work.bridge, len(mean), 1 + state.lags.n_output_values
    noise_estimate.plain(state.noise, bridge.noise)
    for m in range(len(work.widest)):
        size, prefilter = work.bank.layout[m, SIZE], work.bank.layout[m, PREFILTER]
        for c in range(n_outputs):
            theta = state.theta[c, m]
            copy(bridge.past_outputs[m, c], theta[1:split])
            for i in range(state.prefilters.shape[2]):
                bridge.past_errors[m, c, i * n_outputs + c] = state.prefilters[c, prefilter, i]
            copy(bridge.gradient[m, c], work.present[c, prefilter, :size])
            bridge.guess[m, c] = work.guesses[c, m] + state.origin[1 + c]
            bridge.input_error[m, c] = past.input_error(state.lags, theta[split : len(state.origin)])


@helper
def _correct(state: State, work: Work, mean: Array, covariance: Array) -> None:
    """Mix the corrected guesses. One that the gap has left unsure loses its say, and discord widens the result."""
    bridge, n_outputs = work.bridge, len(mean)
    for m in range(len(work.widest)):
        size = work.bank.layout[m, SIZE]
        for c in range(n_outputs):
            gaps.add_spread(bridge, m, c, state.columns[c, m], state.diagonal[c, m, :size], bridge.noise[c, c])
        for c in range(n_outputs):
            total = (bridge.disturbance[m, c, c] + bridge.spread[m, c, c]) / bridge.noise[c, c]
            work.weights[c, m] *= (1 + work.spreads[c, m]) / total
            gradient = bridge.sensitivity[m, c, c]
            spread = project(state.columns[c, m], state.diagonal[c, m, :size], gradient, work.projected[c, m], 0.0)
            work.guesses[c, m] = bridge.corrected[m, c] - state.origin[1 + c]
            work.spreads[c, m], work.variances[c, m] = spread, max(total - spread, 1.0)
    for c in range(n_outputs):
        weights = work.weights[c]
        _normalise(weights)
        centred, work.factors[c] = dot(weights, work.guesses[c]), 0.0
        for m in range(len(weights)):
            discord = (work.guesses[c, m] - centred) ** 2 / bridge.noise[c, c]
            work.factors[c] += weights[m] * (work.spreads[c, m] + work.variances[c, m] + discord)
        mean[c] = centred + state.origin[1 + c]
    noise_estimate.describe(state.noise, work.factors, covariance)


@inline
def _learn(state: State, work: Work, y: Array, mean: Array, covariance: Array, bridged: bool) -> None:
    tuning, counters, completed = work.tuning, state.counters, work.bridge.completed
    typical = 0.0
    for c in range(len(y)):
        typical = max(typical, dot(work.weights[c], work.widest))
    learning = loop.may_learn(state, typical)
    for c in range(len(y)):
        work.errors[c] = y[c] - mean[c] if learning else np.nan
        work.residuals[c] = completed[c] - mean[c]
        if np.isnan(work.errors[c]):
            for m in range(len(work.widest)):
                fill(work.bridge.step[m, c], 0.0)
        else:
            target = y[c] - state.origin[1 + c]
            _score(state, tuning, work, c, target, covariance[c, c])
            work.residuals[c] -= _update(state, work.bank, work, c, target, bridged or has_gap(y))
            if work.elapsed[0] and counters[LEARNT] > len(work.regressor):
                _drift(state, work, c)
            most = work.ceiling[0] * np.sqrt(covariance[c, c])
            work.errors[c] = min(max(work.errors[c], -most), most)
        if bridged:  # The share of the error that was this sample's own noise
            work.residuals[c] /= dot(work.weights[c], work.variances[c])
        _advance_prefilters(state, work.bank, tuning, work, c, completed[c] - state.origin[1 + c], work.residuals[c])
    counters[PREDICTED] += 1
    counters[LEARNT] += learning and not has_gap(y)
    memory = min(tuning.noise_memory, counters[PREDICTED] / (counters[PREDICTED] + tuning.noise_ramp))
    noise_estimate.observe(state.noise, work.errors, work.factors, memory)
    push(state.residuals, work.residuals)


begin, finish = loop.sample_steps(_predict, _linearise, _correct, _learn, loop.skip)


@helper
def foresee(state: State, work: Work, mean: Array, covariance: Array) -> None:
    """`begin` once more, for an input that is already in the lags."""
    _predict(state, work, mean, covariance)
    if loop.is_bridged(state):
        _linearise(state, work, mean)
        gaps.foresee(state.bridge, work.bridge)
        _correct(state, work, mean, covariance)


@inline
def _normalise(weights: Array) -> None:
    total = 0.0
    for weight in weights:
        total += weight
    for m in range(len(weights)):
        weights[m] /= total


@helper
def _regressor(state: State, bank: Bank, tuning: Tuning, regressor: Array, n_inputs: int) -> None:
    """Build φ. A parameter gets its prior when its regressor first moves, so units do not matter."""
    values, known, n_outputs = state.lags.values, len(state.origin), len(state.theta)
    split = 1 + state.lags.n_output_values
    if state.counters[PREDICTED] == 0:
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
            if state.counters[LEARNT] <= known:
                continue
            square = max(square, state.noise.squares[channel] / state.noise.weight[channel])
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
def _predict_output(state: State, bank: Bank, tuning: Tuning, work: Work, c: int) -> tuple[float, float]:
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
        work.widest[m], work.variances[c, m] = max(work.widest[m], spreads[m]), 1.0
        weights[m] = np.exp(state.scores[c, m])
        weights[m] /= 1 + min(spreads[m] / tuning.caution, 1e30) ** 4
    _normalise(weights)
    return dot(weights, guesses), 1 + dot(weights, spreads)


@helper
def _score(state: State, tuning: Tuning, work: Work, c: int, target: float, variance: float) -> None:
    """Add each candidate's log-likelihood under a Student distribution of the mixture's width."""
    scores, guesses, best = state.scores[c], work.guesses[c], -np.inf
    if state.noise.weight[c] == 0:
        return
    precision = 1 / (tuning.tail * variance)
    for m in range(len(scores)):
        surprise = min((target - guesses[m]) ** 2 * precision, 1e300)
        scores[m] = tuning.score_memory * scores[m] - 0.5 * (tuning.tail + 1) * np.log(1 + surprise)
        best = max(best, scores[m])
    for m in range(len(scores)):
        scores[m] = max(scores[m] - best, -tuning.score_range)


@helper
def _update(state: State, bank: Bank, work: Work, c: int, target: float, crossing: bool) -> float:
    """Update every candidate. Returns the part of the error that the mixture's parameters took up."""
    explained = 0.0
    for m in range(len(bank.prior)):
        size, forgetting, theta = bank.layout[m, SIZE], bank.forgetting[m], state.theta[c, m]
        diagonal, error = state.diagonal[c, m, :size], target - work.guesses[c, m]
        noise = forgetting * work.variances[c, m]
        absorb(state.columns[c, m], diagonal, work.projected[c, m], noise, error, theta, work.scratch)
        forget(diagonal, forgetting, state.limit[m], state.peak, work.regressor)
        explained += work.weights[c, m] * error * work.spreads[c, m] / (noise + work.spreads[c, m])
        if crossing:  # `absorb` has left P ψ in the scratch.
            for j in range(size):
                work.bridge.step[m, c, j] = work.scratch[j] * error / (noise + work.spreads[c, m])
    return explained


@helper
def _drift(state: State, work: Work, c: int) -> None:
    """Widen the candidates that expect a drift, unless a rest has already made them know nothing of it."""
    least = (1e-4 * spans.width(state.lags.outputs, c)) ** 2
    variance = max(state.noise.squares[c] / state.noise.weight[c], least, 1e-200)
    for m in range(len(work.widest)):
        size = work.bank.layout[m, SIZE]
        columns, diagonal, direction = state.columns[c, m], state.diagonal[c, m, :size], work.scratch[:size]
        for kind in (SPEED, GAIN):
            step = work.elapsed[0] * work.bank.drift[m, kind] ** 2
            if step > 0 and work.spreads[c, m] < work.tuning.caution:
                drift.direction(state.theta[:, m], c, state.lags.n_output_values, kind == SPEED, direction)
                copy(work.projected[c, m], direction)
                if variance < distance(columns, diagonal, work.projected[c, m]) < 1e200:
                    add_dyad(columns, diagonal, step / variance, direction)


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
        if bank.leaders[p] >= 0 and work.following[0]:
            for i in range(len(prefilter)):
                learnt = 0.0
                for b in range(n_outputs):
                    if bank.pooled[p] or b == c:
                        share = 1 / n_outputs if bank.pooled[p] else 1.0
                        learnt += share * state.theta[b, bank.leaders[p], known + i * n_outputs + b]
                prefilter[i] += tuning.easing * (learnt - prefilter[i])
            factor = contraction(prefilter, 1.0, tuning.radius, work.scratch)
            for i in range(len(prefilter)):
                prefilter[i] *= factor ** (len(prefilter) - i)
