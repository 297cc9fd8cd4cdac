"""The two ways in which a plant usually drifts: its gain changes, or all its modes speed up, as with a flow."""

from recursid._arrays import Array
from recursid.kernels.compiler.compilation import inline


@inline
def direction(theta: Array, c: int, n_output_values: int, of_speed: bool, found: Array) -> None:
    """The change of row c of [g GY GU Gu] for a relative change of 1.

    For the speed, A(q⁻¹) is warped by q⁻¹ → (q⁻¹ + λ) / (1 + λ q⁻¹), which scales slow poles by 1 + 2λ and is linear
    in the coefficients. It is then made monic again, and the other terms are scaled to keep the steady state.
    """
    n_outputs, split = len(theta), 1 + n_output_values
    degree, own = n_output_values // n_outputs, theta[c]
    for j in range(len(found)):
        if not of_speed:
            found[j] = own[j] if j >= split else 0.0
            continue
        change = degree * own[j]
        if 0 < j < split:
            lag = degree - (j - 1) // n_outputs
            newer = own[j + n_outputs] if lag > 1 else -1.0 * ((j - 1) % n_outputs == c)
            change = (degree - lag + 1) * newer + ((lag + 1) * own[j - n_outputs] if lag < degree else 0.0)
        for b in range(n_outputs):
            change += own[split - n_outputs + b] * theta[b, j]
        found[j] = change / 2
