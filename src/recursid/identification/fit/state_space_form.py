"""The fits of all outputs as a state-space model, which rests at x = 0 under the record's first input.

Each output has a cascade for each group of inputs, and the states of its noise model.
"""

import numpy as np
import scipy.linalg
import scipy.signal

from recursid._arrays import Array
from recursid.identification.fit.cascade import cascade
from recursid.identification.fit.output import Output, noise_gain
from recursid.identification.fit.structure import polynomial
from recursid.models.forms import StateSpace
from recursid.models.matrices import Matrices, with_dead_time

_NOISE_RADIUS = 1 - 1e-7  # A random walk in the noise is held just inside the circle, so that a steady state exists.


def as_state_space(outputs: list[Output], first_input: Array, delays: list[int], sample_time: float) -> StateSpace:
    parts = [_with_noise(_paths(output, delays), output) for output in outputs]
    models = [model for model, _ in parts]
    root = noise_gain([innovations for _, innovations in parts])
    B = np.vstack([model.B for model in models])
    D = np.vstack([model.D for model in models])
    return StateSpace(
        scipy.linalg.block_diag(*(model.A for model in models)),
        B,
        scipy.linalg.block_diag(*(model.C for model in models)),
        D,
        state_noise_gain=scipy.linalg.block_diag(*(model.state_noise_gain for model in models)) @ root,
        noise_gain=root,
        state_bias=np.concatenate([model.state_bias for model in models]) - B @ first_input,
        output_bias=np.concatenate([model.output_bias for model in models]) - D @ first_input,
        sample_time=sample_time,
        delay=delays,
    )


def _paths(output: Output, delays: list[int]) -> Matrices:
    """With the dead time that this output has beyond `delays`."""
    order = len(output.poles)
    A = np.zeros((order, order))
    B = np.zeros((order, len(delays)))
    C = np.zeros((1, order))
    D = np.zeros((1, len(delays)))
    drift = np.zeros(order)
    first = 0
    for group, weights in zip(output.fit.structure.groups, output.weights, strict=True):
        states = slice(first, first + group.order)
        inputs = [leg.input for leg in group.legs]
        A[states, states], B[states, inputs], C[:, states], D[:, inputs] = cascade(group, weights)
        if group.integrates and not drift.any():
            drift[states.stop - 1] = output.slope
        first = states.stop
    later = np.zeros(len(delays), np.int64)
    for response in output.responses:
        later[response.input] = response.delay - delays[response.input]
    prompt = Matrices(A, B, C, D, np.zeros((order, 1)), np.ones((1, 1)), drift, np.array([output.offset]))
    return with_dead_time(prompt, later)


def _with_noise(model: Matrices, output: Output) -> tuple[Matrices, Array]:
    """The fitted C / D in observer form, and its innovations."""
    angles = output.fit.structure.noise
    order = len(angles) // 2
    if order == 0:
        return model, output.residual
    shrink = _NOISE_RADIUS ** np.arange(order + 1)
    numerator = polynomial(angles[:order]) * shrink
    denominator = polynomial(angles[order:]) * shrink
    noisy = model._replace(
        A=scipy.linalg.block_diag(model.A, scipy.linalg.companion(denominator).T),
        B=np.pad(model.B, [(0, order), (0, 0)]),
        C=np.hstack([model.C, np.eye(1, order)]),
        state_noise_gain=np.vstack([model.state_noise_gain, (numerator - denominator)[1:, None]]),
        state_bias=np.pad(model.state_bias, (0, order)),
    )
    return noisy, scipy.signal.lfilter(denominator, numerator, output.residual)
