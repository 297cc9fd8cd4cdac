"""Builds the regressor φ = [1, Y, U, u, Ê] that all filters of a bank share.

Signals are measured from their first sample, and a parameter gets its prior when its regressor first moves, in the size
of that move. So neither offsets nor units matter.
"""

from recursid.kernels.adaptive import filters
from recursid.kernels.adaptive.filters import LEARNT, LEAST_VARIANCE, PREDICTED, State, Work
from recursid.kernels.compiler.compilation import helper
from recursid.kernels.numerics.vectors import copy


@helper
def build(state: State, work: Work) -> None:
    regressor = work.regressor
    n_plant = len(state.origin)
    if state.counters[PREDICTED] == 0:
        _set_origin(state)
    for j in range(n_plant):
        regressor[j] = state.lags.values[j] - state.origin[j]
    for i in range(len(state.direct)):
        if not state.direct[i]:
            regressor[n_plant - len(state.direct) + i] = 0.0
    copy(regressor[n_plant:], state.residuals)
    for j in range(len(regressor)):
        if state.scale[j] > 0 or regressor[j] == 0:
            continue
        square = _square_of_first_move(state, work, j)
        if square > LEAST_VARIANCE:
            _set_prior(state, work, j, square)


@helper
def _set_origin(state: State) -> None:
    """Every lag of a channel is measured from that channel's oldest value."""
    for j in range(1, len(state.origin)):
        oldest, _, _ = _lags_of_channel(state, j)
        state.origin[j] = state.lags.values[oldest]


@helper
def _lags_of_channel(state: State, j: int) -> tuple[int, int, int]:
    """The start, stop and step of the entries of [1, Y, U, u] that hold the same channel as entry j."""
    first_input = filters.first_input(state)
    if j < first_input:
        n_outputs = len(state.theta)
        return 1 + (j - 1) % n_outputs, first_input, n_outputs
    n_inputs = len(state.lags.inputs.lowest)
    return first_input + (j - first_input) % n_inputs, len(state.origin), n_inputs


@helper
def _square_of_first_move(state: State, work: Work, j: int) -> float:
    """The scale of regressor j, or 0 if it is too early to say."""
    n_plant = len(state.origin)
    square = work.regressor[j] ** 2
    if j >= n_plant:
        if state.counters[LEARNT] <= n_plant:  # Residuals mean nothing until the plant's parameters are determined.
            return 0.0
        channel = (j - n_plant) % len(state.theta)
        return max(square, filters.noise_variance(state, channel))
    if j > 0:
        start, stop, step = _lags_of_channel(state, j)
        for i in range(start, stop, step):
            square = max(square, work.regressor[i] ** 2)
    return square


@helper
def _set_prior(state: State, work: Work, j: int, square: float) -> None:
    state.scale[j] = square
    for m in range(len(work.bank.prior)):
        prior = work.bank.prior[m, j]
        state.limit[m, j] = work.tuning.headroom * prior / square
        for c in range(len(state.theta)):
            state.diagonal[c, m, j] = prior / square
