"""The two halves of a mixture's sample, with a restart of any filter that has overflowed.

One NaN would otherwise spread through the shared residuals to every filter, and stay for ever.
"""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive import mixture
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import colour, loop
from recursid.kernels.numerics import lags as past
from recursid.kernels.numerics.vectors import fill, is_finite, zero_unless_finite


@inline
def begin(state: mixture.State, work: mixture.Work, u: Array, mean: Array, covariance: Array) -> bool:
    """As `mixture.begin`. Returns whether the bank had to be mended."""
    mixture.begin(state, work, u, mean, covariance)
    if state.lags.counters[past.FILLED] < state.lags.wait or (is_finite(mean) and is_finite(covariance)):
        return False
    _mend(state, work, False)
    mixture.foresee(state, work, mean, covariance)
    if not (is_finite(mean) and is_finite(covariance)):  # The filters are finite, but too large to use.
        _mend(state, work, True)
        mixture.foresee(state, work, mean, covariance)
    return True


@inline
def finish(state: mixture.State, work: mixture.Work, u: Array, y: Array, mean: Array, covariance: Array) -> bool:
    """As `mixture.finish`. Returns whether the bank had to be mended."""
    mixture.finish(state, work, u, y, mean, covariance)
    sound = is_finite(state.theta) and is_finite(state.diagonal)
    sound = sound and is_finite(state.residuals) and is_finite(state.noise.squares)
    if sound and loop.is_bridged(state):
        sound = is_finite(state.bridge.mean) and is_finite(state.bridge.covariance)
    if not sound:
        _mend(state, work, False)
    return not sound


@helper
def _mend(state: mixture.State, work: mixture.Work, every_filter: bool) -> None:
    """Clear whatever is not finite. A filter that is finite keeps all that it has learnt."""
    for shared in (state.lags.values, state.residuals, state.peak, work.regressor):
        zero_unless_finite(shared)
    zero_unless_finite(state.prefilters)
    zero_unless_finite(state.filtered)
    zero_unless_finite(state.scores)
    zero_unless_finite(state.bridge.mean)
    zero_unless_finite(state.bridge.covariance)
    colour.mend(state.bridge.colour)
    noise = state.noise
    if every_filter or not (is_finite(noise.weight) and is_finite(noise.squares) and is_finite(noise.products)):
        fill(noise.weight, 0.0)
        fill(noise.squares, 0.0)
        for row in noise.products:
            fill(row, 0.0)
        state.counters[mixture.LEARNT] = 0
    for c in range(len(state.theta)):
        for m in range(state.theta.shape[1]):
            sound = is_finite(state.theta[c, m]) and is_finite(state.diagonal[c, m]) and is_finite(state.columns[c, m])
            if every_filter or not sound:
                _restart(state, work, c, m)


@inline
def _restart(state: mixture.State, work: mixture.Work, c: int, m: int) -> None:
    """From a filter that predicts the last value, with its prior and the least say."""
    theta = state.theta[c, m]
    fill(theta, 0.0)
    theta[1 + state.lags.n_output_values - len(state.theta) + c] = 1.0
    for j in range(len(theta)):
        fill(state.columns[c, m, j], 0.0)
        square = max(state.scale[j], np.square(work.regressor[j]))
        state.diagonal[c, m, j] = work.bank.prior[m, j] / square if state.scale[j] > 0 else 0.0
    for row in state.bridge.mean[m]:
        fill(row, 0.0)
    state.scores[c, m] = -work.tuning.score_range
