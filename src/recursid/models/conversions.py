"""Lemma 1 and Remark 2 of Grøtli, Haring and Fossøy (2025), on plain matrices."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid._limits import check_memory
from recursid.models.matrices import Matrices, markov_parameters

_RANK_TOLERANCE = 1e-10


class Gains(NamedTuple):
    """Of the ARMAX model (4)."""

    past_output_gain: Array
    past_input_gain: Array
    input_gain: Array
    past_noise_gain: Array
    noise_gain: Array
    bias: Array


def to_gains(model: Matrices) -> Gains:
    degree, past_output_gain = _eliminate_state(model)
    n_outputs = len(model.C)

    def past_gain(state_gain: Array, direct_gain: Array) -> Array:
        """R - GY V of (30), (32) and (36), for the inputs or the errors."""
        markov = markov_parameters(model, state_gain, direct_gain, degree + 1)
        width = direct_gain.shape[1]
        past = np.zeros(((degree + 1) * n_outputs, degree * width))  # Block Toeplitz
        for lag in range(degree):
            past[lag * n_outputs :, lag * width : (lag + 1) * width] = markov[: degree + 1 - lag].reshape(
                (degree + 1 - lag) * n_outputs, width
            )
        return past[-n_outputs:] - past_output_gain @ past[:-n_outputs]

    steps = markov_parameters(model, model.state_bias[:, None], model.output_bias[:, None], degree + 1)
    levels = np.cumsum(steps[:, :, 0], axis=0)  # v and r of (32) and (30)
    return Gains(
        past_output_gain=past_output_gain,
        past_input_gain=past_gain(model.B, model.D),
        input_gain=model.D,
        past_noise_gain=past_gain(model.state_noise_gain, model.noise_gain),
        noise_gain=model.noise_gain,
        bias=levels[-1] - past_output_gain @ levels[:-1].ravel(),
    )


def _eliminate_state(model: Matrices) -> tuple[int, Array]:
    """The smallest degree that satisfies (33), and GY = Rx pinv(Vx)."""
    order = len(model.A)
    observed, following = np.zeros((0, order)), model.C
    units = np.linalg.norm(model.C, axis=1, keepdims=True)
    units[units == 0] = 1
    for degree in range(order + 1):
        # Equilibrated, so that the rank decision does not depend on the units of x and y.
        rows = np.tile(units, (degree, 1))
        columns = np.linalg.norm(np.vstack([observed / rows, following / units]), axis=0)
        columns[columns == 0] = 1
        basis, target = observed / rows / columns, following / units / columns
        gain = np.linalg.lstsq(basis.T, target.T, rcond=1e-13)[0].T if basis.size else target @ basis.T
        if np.linalg.norm(gain @ basis - target) <= _RANK_TOLERANCE or degree == order:
            break
        observed, following = np.vstack([observed, following]), following @ model.A
    return degree, units * gain / rows.T


def to_matrices(model: Gains) -> Matrices:
    """(6) and (7), with the misprinted Fx read as the block companion matrix."""
    n_outputs, order = model.past_output_gain.shape
    degree = order // n_outputs
    check_memory(3 * order**2, degree=degree, n_outputs=n_outputs)

    def markov(past_gain: Array, direct_gain: Array) -> Array:
        """M_1 … M_d stacked, by running (4) on an impulse."""
        width = direct_gain.shape[1]
        outputs = np.vstack([np.zeros((order, width)), direct_gain])
        for lag in reversed(range(degree)):
            newest = model.past_output_gain @ outputs[-order:] + past_gain[:, lag * width : (lag + 1) * width]
            outputs = np.vstack([outputs, newest])
        return outputs[order + n_outputs :]

    return Matrices(
        A=np.vstack([np.eye(order), model.past_output_gain])[n_outputs:],
        B=markov(model.past_input_gain, model.input_gain),
        C=np.eye(n_outputs, order),
        D=model.input_gain,
        state_noise_gain=markov(model.past_noise_gain, model.noise_gain),
        noise_gain=model.noise_gain,
        state_bias=np.concatenate([np.zeros(order), model.bias])[n_outputs:],
        output_bias=np.zeros(n_outputs) if order else model.bias,
    )
