"""The fits of all outputs as a state-space model, which rests at x = 0 under the record's first input.

Each output has a chain of states for each group of inputs, and the states of its noise model.
"""

import numpy as np
import scipy.linalg
import scipy.signal

from recursid._arrays import Array
from recursid.identification.export.output import OutputModel, noise_gain
from recursid.identification.fit.polynomials import LARGEST_RADIUS
from recursid.models.forms import StateSpace
from recursid.models.matrices import Matrices, with_dead_time


def as_state_space(outputs: list[OutputModel], delays: list[int], sample_time: float) -> StateSpace:
    models = []
    innovations = []
    for output in outputs:
        model, errors = _with_noise(_paths(output, delays), output)
        models.append(model)
        innovations.append(errors)
    root = noise_gain(innovations)
    B = np.vstack([model.B for model in models])
    D = np.vstack([model.D for model in models])
    return StateSpace(
        scipy.linalg.block_diag(*(model.A for model in models)),
        B,
        scipy.linalg.block_diag(*(model.C for model in models)),
        D,
        state_noise_gain=scipy.linalg.block_diag(*(model.state_noise_gain for model in models)) @ root,
        noise_gain=root,
        state_bias=np.concatenate([model.state_bias for model in models]),
        output_bias=np.concatenate([model.output_bias for model in models]),
        sample_time=sample_time,
        delay=delays,
    )


def _paths(output: OutputModel, delays: list[int]) -> Matrices:
    """With the dead time that this output has beyond `delays`."""
    order = len(output.poles)
    A = np.zeros((order, order))
    B = np.zeros((order, len(delays)))
    C = np.zeros((1, order))
    D = np.zeros((1, len(delays)))
    drift = np.zeros(order)
    first = 0
    for group, block, constant in zip(output.fit.structure.groups, output.groups, output.drifts, strict=True):
        states = slice(first, first + group.order)
        inputs = [path.input for path in group.paths]
        A[states, states] = block.A
        B[states, inputs] = block.B
        C[:, states] = block.C
        D[:, inputs] = block.D
        drift[states] = constant * block.drift
        first = states.stop

    extra_delays = np.zeros(len(delays), np.int64)
    for response in output.responses:
        extra_delays[response.input] = response.delay - delays[response.input]
    state_bias = drift - B @ output.first_input
    output_bias = output.offset - D @ output.first_input
    prompt = Matrices(A, B, C, D, np.zeros((order, 1)), np.ones((1, 1)), state_bias, output_bias)
    return with_dead_time(prompt, extra_delays)


def _with_noise(model: Matrices, output: OutputModel) -> tuple[Matrices, Array]:
    """The fitted C / D in observer form, and its innovations."""
    noise = output.chosen.disturbance
    order = noise.order
    if order == 0:
        return model, output.residual
    # A random walk in the noise is held just inside the unit circle, so that a steady state exists.
    shrink = LARGEST_RADIUS ** np.arange(order + 1)
    numerator = noise.numerator.coefficients * shrink
    denominator = noise.denominator.coefficients * shrink
    noisy = model._replace(
        A=scipy.linalg.block_diag(model.A, scipy.linalg.companion(denominator).T),
        B=np.pad(model.B, [(0, order), (0, 0)]),
        C=np.hstack([model.C, np.eye(1, order)]),
        state_noise_gain=np.vstack([model.state_noise_gain, (numerator - denominator)[1:, None]]),
        state_bias=np.pad(model.state_bias, (0, order)),
    )
    return noisy, scipy.signal.lfilter(denominator, numerator, output.residual)
