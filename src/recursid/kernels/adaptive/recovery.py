"""The two halves of a bank's sample, with a restart of any filter that has overflowed.

One NaN would otherwise spread through the shared residuals to every filter, and stay for ever.
"""

from recursid._arrays import Array
from recursid.kernels.adaptive import filters, mixture
from recursid.kernels.adaptive.filters import LEARNT, State, Work
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import colour, loop
from recursid.kernels.numerics import lags as past
from recursid.kernels.numerics.vectors import fill, fill_rows, is_finite, zero_unless_finite


@helper
def predict(state: State, work: Work, u: Array, mean: Array, covariance: Array) -> None:
    """As `mixture.begin`."""
    mixture.begin(state, work, u, mean, covariance)
    if state.lags.counters[past.FILLED] < state.lags.wait:  # The prediction is NaN until the lags are full.
        return
    if is_finite(mean) and is_finite(covariance):
        return
    _mend(state, work, every_filter=False)
    mixture.predict_again(state, work, mean, covariance)
    if not (is_finite(mean) and is_finite(covariance)):  # The filters are finite, but too large to use.
        _mend(state, work, every_filter=True)
        mixture.predict_again(state, work, mean, covariance)


@helper
def learn(state: State, work: Work, u: Array, y: Array, mean: Array, covariance: Array) -> None:
    """As `mixture.finish`."""
    mixture.finish(state, work, u, y, mean, covariance)
    if not _is_sound(state):
        _mend(state, work, every_filter=False)


@inline
def _is_sound(state: State) -> bool:
    if not (is_finite(state.theta) and is_finite(state.diagonal)):
        return False
    if not (is_finite(state.residuals) and is_finite(state.noise.squares)):
        return False
    if loop.is_bridged(state):
        return is_finite(state.bridge.mean) and is_finite(state.bridge.covariance)
    return True


@helper
def _mend(state: State, work: Work, every_filter: bool) -> None:
    """Clear whatever is not finite. A filter that is finite keeps all that it has learnt."""
    zero_unless_finite(state.lags.values)
    zero_unless_finite(state.residuals)
    zero_unless_finite(state.peak)
    zero_unless_finite(work.regressor)
    zero_unless_finite(state.prefilters)
    zero_unless_finite(state.filtered)
    zero_unless_finite(state.scores)
    zero_unless_finite(state.bridge.mean)
    zero_unless_finite(state.bridge.covariance)
    colour.mend(state.bridge.colour)

    noise = state.noise
    finite = is_finite(noise.weight) and is_finite(noise.squares) and is_finite(noise.products)
    if every_filter or not finite:
        fill(noise.weight, 0.0)
        fill(noise.squares, 0.0)
        fill_rows(noise.products, 0.0)
        state.counters[LEARNT] = 0

    for c in range(len(state.theta)):
        for m in range(state.theta.shape[1]):
            finite = is_finite(state.theta[c, m]) and is_finite(state.diagonal[c, m]) and is_finite(state.columns[c, m])
            if every_filter or not finite:
                _restart(state, work, c, m)


@helper
def drop_direct_term(state: State, work: Work, i: int) -> None:
    """Of input i. The filters that had one have learnt the controller by it, so they start again."""
    j = len(state.origin) - len(state.direct) + i
    state.direct[i] = False
    state.scale[j] = 0.0
    for c in range(len(state.theta)):
        for m in range(state.theta.shape[1]):
            if work.bank.prior[m, j] > 0:
                _restart(state, work, c, m)


@helper
def _restart(state: State, work: Work, c: int, m: int) -> None:
    """From a filter that predicts the last value, with its prior and the least weight."""
    theta = state.theta[c, m]
    fill(theta, 0.0)
    theta[filters.last_output(state, c)] = 1.0
    fill_rows(state.columns[c, m], 0.0)
    for j in range(len(theta)):
        variance = 0.0
        if state.scale[j] > 0:
            square = max(state.scale[j], work.regressor[j] ** 2)
            variance = work.bank.prior[m, j] / square
        state.diagonal[c, m, j] = variance
    fill_rows(state.bridge.mean[m], 0.0)
    state.scores[c, m] = -work.tuning.score_range
