"""The two ways in which a plant usually drifts: its gain changes, or all its modes speed up, as with a flow.

Each is a random walk of the parameters along one direction d, so the Kalman filter's time update is P ← P + q d dᵀ.
"""

from recursid._arrays import Array
from recursid.kernels.adaptive import filters
from recursid.kernels.adaptive.filters import GAIN, LEAST_VARIANCE, SIZE, SPEED, State, Work
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import spans
from recursid.kernels.numerics.factored import add_dyad, distance
from recursid.kernels.numerics.vectors import copy

_LEAST_NOISE = 1e-4  # In spans. q is over the noise's variance, so exact data would make it infinite. Found by trial.
_OVERFLOW = 1e200  # Information beyond this is taken to have overflowed.


@helper
def widen(state: State, work: Work, c: int) -> None:
    """The time update of the filters that expect a drift."""
    least = (_LEAST_NOISE * spans.width(state.lags.outputs, c)) ** 2
    noise = max(filters.noise_variance(state, c), least, LEAST_VARIANCE)
    for m in range(len(work.bank.drift)):
        for kind in (SPEED, GAIN):
            variance = work.drift_samples[0] * work.bank.drift[m, kind] ** 2
            if variance > 0 and work.leverages[c, m] < work.tuning.caution:
                _widen_along(state, work, c, m, kind, variance, noise)


@inline
def _widen_along(state: State, work: Work, c: int, m: int, kind: int, variance: float, noise: float) -> None:
    size = work.bank.layout[m, SIZE]
    columns = state.columns[c, m]
    diagonal = state.diagonal[c, m, :size]
    direction = work.scratch[:size]
    if kind == SPEED:
        speed_direction(state.theta[:, m], c, state.lags.n_output_values, direction)
    else:
        _gain_direction(state.theta[c, m], filters.first_input(state), direction)
    used_up = work.projected[c, m]
    copy(used_up, direction)
    information = distance(columns, diagonal, used_up)
    # After a long rest the filter knows nothing along d, and to widen it further would only wind it up.
    if noise < information < _OVERFLOW:
        add_dyad(columns, diagonal, variance / noise, direction)


@inline
def _gain_direction(theta: Array, first_input: int, direction: Array) -> None:
    """The change of θ for a relative change of 1 in the gain."""
    for j in range(len(direction)):
        direction[j] = theta[j] if j >= first_input else 0.0


@helper
def speed_direction(theta: Array, c: int, n_output_values: int, direction: Array) -> None:
    """The change of row c of [g GY GU Gu] for a relative change of 1 in the speed.

    A(q⁻¹) is warped by the all-pass q⁻¹ → (q⁻¹ + λ) / (1 + λ q⁻¹), which scales slow poles by 1 + 2λ and is linear in
    the coefficients. It is then made monic again, and the other terms are scaled to keep the steady state.
    """
    n_outputs = len(theta)
    degree = n_output_values // n_outputs
    first_lag = 1 + n_output_values - n_outputs  # Where the coefficients of y[k-1] begin
    for j in range(len(direction)):
        if 0 < j <= n_output_values:
            lag = degree - (j - 1) // n_outputs
            if lag > 1:
                newer = theta[c, j + n_outputs]
            elif j - first_lag == c:
                newer = -1.0  # The leading coefficient of A, in the sign of θ
            else:
                newer = 0.0
            change = (degree - lag + 1) * newer
            if lag < degree:
                change += (lag + 1) * theta[c, j - n_outputs]
        else:
            change = degree * theta[c, j]
        for b in range(n_outputs):  # Back to a monic A
            change += theta[c, first_lag + b] * theta[b, j]
        direction[j] = change / 2
