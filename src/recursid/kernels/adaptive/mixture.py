"""One sample of a bank of ARMAX filters, whose predictions are mixed by their recent likelihood.

All filters share the regressor φ = [1, Y, U, u, Ê], where Ê holds the mixture's own residuals. A filter sees φ, y and ê
through a prefilter 1/C₀. From y - e = θ·φ it predicts

    ŷ = θ·ψ + Σ c₀_i (ỹ - ẽ)[k - i],    ψ, ỹ, ẽ = (φ, y, ê) / C₀,

whose error is e + (1 - C/C₀)(ê - e): of second order in the errors of C₀ and ê. A filter that does not learn C takes
C = C₀, which leaves the steady-state filter of Peterka (1981), without Ê and ẽ.

`begin` predicts and `finish` learns. They are the shared steps of `numerics.loop`, around the functions below.
"""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive import drift, filters, prefilter, regressor
from recursid.kernels.adaptive.filters import LEARNT, PREDICTED, PREFILTER, SIZE, State, Work
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import bridge as gaps
from recursid.kernels.numerics import lags as past
from recursid.kernels.numerics import loop
from recursid.kernels.numerics import noise as noise_estimate
from recursid.kernels.numerics.factored import absorb, forget, project
from recursid.kernels.numerics.vectors import copy, dot, fill, has_gap, push

_CAUTION_POWER = 4  # How sharply a weight falls once the leverage passes `Tuning.caution`. Found by trial.
_LARGEST_EXCESS = 1e30  # Keeps that power finite.
_LARGEST_SQUARE = 1e300  # Keeps a log-likelihood finite.


@helper
def _predict(state: State, work: Work, mean: Array, covariance: Array) -> None:
    regressor.build(state, work)
    fill(work.largest_leverages, 0.0)
    for c in range(len(mean)):
        prefilter.apply(state, work, c)
        _predict_with_each_filter(state, work, c)
        weights = work.weights[c]
        _normalise(weights)
        mean[c] = dot(weights, work.predictions[c]) + state.origin[1 + c]
        work.variances[c] = 1 + dot(weights, work.leverages[c])
    noise_estimate.describe(state.noise, work.variances, covariance)


@inline
def _predict_with_each_filter(state: State, work: Work, c: int) -> None:
    n = len(work.regressor)
    layout = work.bank.layout
    for m in range(len(layout)):
        size = layout[m, SIZE]
        filtered = work.filtered[c, layout[m, PREFILTER]]
        prediction = dot(state.theta[c, m, :size], filtered) - filtered[n]
        if size == n:  # It learns C.
            prediction += filtered[n + 1]
        leverage = _leverage(state, work, c, m, filtered)
        work.predictions[c, m] = prediction
        work.leverages[c, m] = leverage
        work.disturbances[c, m] = 1.0
        work.largest_leverages[m] = max(work.largest_leverages[m], leverage)
        excess = min(leverage / work.tuning.caution, _LARGEST_EXCESS)
        work.weights[c, m] = np.exp(state.scores[c, m]) / (1 + excess**_CAUTION_POWER)


@inline
def _leverage(state: State, work: Work, c: int, m: int, gradient: Array) -> float:
    """ψᵀ P ψ. It leaves Uᵀ ψ in `work.projected`, for the update."""
    size = work.bank.layout[m, SIZE]
    diagonal = state.diagonal[c, m, :size]
    return project(state.columns[c, m], diagonal, gradient, work.projected[c, m], 0.0)


@inline
def _normalise(weights: Array) -> None:
    total = 0.0
    for m in range(len(weights)):
        total += weights[m]
    for m in range(len(weights)):
        weights[m] /= total


@helper
def _linearise(state: State, work: Work, mean: Array) -> None:
    """Describe each filter to the bridge as A y = … + C₀ e. To one that learns C, Ê is one more input."""
    bridge = work.bridge
    n_outputs = len(mean)
    first_input = filters.first_input(state)
    noise_estimate.plain(state.noise, bridge.noise)
    for m in range(len(work.bank.layout)):
        size = work.bank.layout[m, SIZE]
        p = work.bank.layout[m, PREFILTER]
        for c in range(n_outputs):
            theta = state.theta[c, m]
            copy(bridge.past_outputs[m, c], theta[1:first_input])
            for i in range(state.prefilters.shape[2]):
                bridge.past_errors[m, c, i * n_outputs + c] = state.prefilters[c, p, i]
            copy(bridge.gradient[m, c], work.filtered[c, p, :size])
            bridge.guess[m, c] = work.predictions[c, m] + state.origin[1 + c]
            input_gains = theta[first_input : len(state.origin)]
            bridge.input_error[m, c] = past.input_error(state.lags, input_gains)


@helper
def _correct(state: State, work: Work, mean: Array, covariance: Array) -> None:
    """In and after a gap, mix the bridge's predictions. The scatter between them adds to the variance."""
    for m in range(len(work.bank.layout)):
        _correct_filter(state, work, m)
    for c in range(len(mean)):
        weights = work.weights[c]
        _normalise(weights)
        prediction = dot(weights, work.predictions[c])
        variance = 0.0
        for m in range(len(weights)):
            scatter = (work.predictions[c, m] - prediction) ** 2 / work.bridge.noise[c, c]
            variance += weights[m] * (filters.relative_variance(work, c, m) + scatter)
        mean[c] = prediction + state.origin[1 + c]
        work.variances[c] = variance
    noise_estimate.describe(state.noise, work.variances, covariance)


@inline
def _correct_filter(state: State, work: Work, m: int) -> None:
    """Take the bridge's prediction and gradient. A filter loses weight as far as the gap has widened its variance."""
    bridge = work.bridge
    size = work.bank.layout[m, SIZE]
    n_outputs = len(state.theta)
    for c in range(n_outputs):
        diagonal = state.diagonal[c, m, :size]
        gaps.add_spread(bridge, m, c, state.columns[c, m], diagonal, bridge.noise[c, c])
    for c in range(n_outputs):
        variance = (bridge.disturbance[m, c, c] + bridge.spread[m, c, c]) / bridge.noise[c, c]
        work.weights[c, m] *= (1 + work.leverages[c, m]) / variance
        leverage = _leverage(state, work, c, m, bridge.sensitivity[m, c, c])
        work.predictions[c, m] = bridge.corrected[m, c] - state.origin[1 + c]
        work.leverages[c, m] = leverage
        work.disturbances[c, m] = max(variance - leverage, 1.0)


@inline
def _learn(state: State, work: Work, y: Array, mean: Array, covariance: Array, bridged: bool) -> None:
    counters = state.counters
    complete = not has_gap(y)
    leverage = 0.0
    for c in range(len(y)):
        leverage = max(leverage, dot(work.weights[c], work.largest_leverages))
    learning = loop.may_learn(state, leverage)

    for c in range(len(y)):
        output = work.bridge.completed[c]  # y, or its stand-in
        target = output - state.origin[1 + c]
        innovation = y[c] - mean[c] if learning else np.nan
        residual = output - mean[c]
        if np.isnan(innovation):
            for m in range(len(work.bank.layout)):
                fill(work.bridge.step[m, c], 0.0)
        else:
            _score(state, work, c, target, covariance[c, c])
            residual -= _update(state, work, c, target, bridged or not complete)
            if work.drift_samples[0] and counters[LEARNT] > len(work.regressor):
                drift.widen(state, work, c)
        if bridged:  # Keep only the share of the error that was this sample's own noise.
            residual /= dot(work.weights[c], work.disturbances[c])
        work.innovations[c] = innovation
        work.residuals[c] = residual
        prefilter.advance(state, work, c, target, residual)

    counters[PREDICTED] += 1
    if learning and complete:
        counters[LEARNT] += 1
    samples = counters[PREDICTED]
    forgetting = min(work.tuning.noise_memory, samples / (samples + work.tuning.noise_ramp))
    noise_estimate.observe(state.noise, work.innovations, work.variances, forgetting)
    push(state.residuals, work.residuals)


@helper
def _score(state: State, work: Work, c: int, target: float, variance: float) -> None:
    """Add each filter's log-likelihood, under a Student distribution of the mixture's width."""
    if state.noise.weight[c] == 0:
        return
    tuning = work.tuning
    scores = state.scores[c]
    precision = 1 / (tuning.tail * variance)
    best = -np.inf
    for m in range(len(scores)):
        innovation = target - work.predictions[c, m]
        square = min(innovation**2 * precision, _LARGEST_SQUARE)
        loss = 0.5 * (tuning.tail + 1) * np.log(1 + square)
        scores[m] = tuning.score_memory * scores[m] - loss
        best = max(best, scores[m])
    for m in range(len(scores)):
        scores[m] = max(scores[m] - best, -tuning.score_range)


@helper
def _update(state: State, work: Work, c: int, target: float, for_bridge: bool) -> float:
    """Recursive least squares with forgetting, for every filter, in the UD form of Bierman (1977).

    Returns the part of the innovation that the parameters took up, which leaves the a-posteriori error.
    """
    bank = work.bank
    gain = work.scratch  # `absorb` leaves P ψ here.
    explained = 0.0
    for m in range(len(bank.layout)):
        size = bank.layout[m, SIZE]
        forgetting = bank.forgetting[m]
        diagonal = state.diagonal[c, m, :size]
        innovation = target - work.predictions[c, m]
        leverage = work.leverages[c, m]
        noise = forgetting * work.disturbances[c, m]
        absorb(state.columns[c, m], diagonal, work.projected[c, m], noise, innovation, state.theta[c, m], gain)
        forget(diagonal, forgetting, state.limit[m], state.peak, work.regressor)
        explained += work.weights[c, m] * innovation * leverage / (noise + leverage)
        if for_bridge:
            for j in range(size):
                work.bridge.step[m, c, j] = gain[j] * innovation / (noise + leverage)
    return explained


begin, finish = loop.sample_steps(_predict, _linearise, _correct, _learn, loop.skip)


@helper
def predict_again(state: State, work: Work, mean: Array, covariance: Array) -> None:
    """`begin` once more, for an input that is already in the lags."""
    _predict(state, work, mean, covariance)
    if loop.is_bridged(state):
        _linearise(state, work, mean)
        gaps.foresee(state.bridge, work.bridge)
        _correct(state, work, mean, covariance)
