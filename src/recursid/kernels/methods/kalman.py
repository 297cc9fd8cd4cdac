"""The Kalman filter of the model (1), with correlated noise, on UD factors.

The state is [e_k, x_k], which makes y_k an exact measurement. A model is a pair of matrices:
`output` = [He C] and `transition` = [Fe A].
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import helper, kernel
from recursid.kernels.numerics import spans
from recursid.kernels.numerics.factored import absorb, add_dyad, factorise, project, projected_covariance
from recursid.kernels.numerics.vectors import add, copy, dot, fill


class Belief(NamedTuple):
    mean: Array
    columns: Array
    diagonal: Array


class State(NamedTuple):
    belief: Belief
    held_input: Array  # [1, u]
    inputs: spans.Span
    sample: Integers


def believe(n_errors: int, state: Array, covariance: Array) -> Belief:
    joint = np.eye(n_errors + len(state))
    joint[n_errors:, n_errors:] = covariance
    return Belief(np.concatenate([np.zeros(n_errors), state]), *factorise(joint))


@helper
def predict(belief: Belief, output: Array, mean: Array, covariance: Array, work: Array) -> None:
    """The mean and covariance of `output` times the state."""
    for c in range(len(output)):
        mean[c] = dot(belief.mean, output[c])
        project(belief.columns, belief.diagonal, output[c], work[c], 0.0)
    projected_covariance(belief.diagonal, work, covariance)


@helper
def correct(belief: Belief, output: Array, measured: Array, work: Array) -> None:
    """Condition on the channels of `measured` that are not NaN."""
    for c in range(len(output)):
        if not np.isnan(measured[c]):
            project(belief.columns, belief.diagonal, output[c], work[0], 0.0)
            error = measured[c] - dot(belief.mean, output[c])
            absorb(belief.columns, belief.diagonal, work[0], 0.0, error, belief.mean, work[1])


@helper
def advance(belief: Belief, transition: Array, work: Array) -> None:
    """x ← transition [e, x], and a fresh e. `work` needs two rows more than the state has entries."""
    order, size = transition.shape
    n_errors = size - order
    weights, following = work[size, :size], work[size + 1, :order]
    copy(weights, belief.diagonal)
    for i in range(order):
        following[i] = dot(belief.mean, transition[i])
        for j in range(size):
            if weights[j]:  # A state that is known, as those of a dead time are, costs nothing.
                work[j, i] = transition[i, j] + dot(belief.columns[j, :j], transition[i])
    restart(belief, n_errors)
    copy(belief.mean[n_errors:], following)
    for j in range(size):
        if weights[j]:
            add_dyad(belief.columns[n_errors:, n_errors:], belief.diagonal[n_errors:], weights[j], work[j])


@helper
def restart(belief: Belief, n_errors: int) -> None:
    """A fresh e, and an x that is known to be zero."""
    for j in range(len(belief.mean)):
        belief.mean[j] = 0.0
        belief.diagonal[j] = 1.0 if j < n_errors else 0.0
        fill(belief.columns[j], 0.0)


@kernel
def run(
    state: State,
    outputs: Array,
    transitions: Array,
    input_gains: Array,
    u: Array,
    y: Array,
    mean: Array,
    covariance: Array,
) -> None:
    """Filter with one model for each sample; the last one holds on. `input_gains` is [h D; f B]."""
    belief, n_outputs = state.belief, y.shape[1]
    size = len(belief.mean)
    work = np.zeros((max(size + 2, n_outputs), size))
    driven, measured = np.zeros(input_gains.shape[1]), np.zeros(n_outputs)
    for k in range(len(y)):
        now = min(state.sample[0], len(outputs) - 1)
        state.sample[0] += 1
        spans.cover(state.inputs, u[k])
        for i in range(u.shape[1]):
            if not np.isnan(u[k, i]):
                state.held_input[1 + i] = u[k, i]
        for i in range(len(driven)):
            driven[i] = dot(state.held_input, input_gains[now, i])
        predict(belief, outputs[now], mean[k], covariance[k], work)
        for c in range(n_outputs):
            mean[k, c] += driven[c]
            measured[c] = y[k, c] - driven[c]
            for i in range(u.shape[1]):
                if np.isnan(u[k, i]) and input_gains[now, c, 1 + i] != 0:
                    covariance[k, c, c] += (input_gains[now, c, 1 + i] * spans.width(state.inputs, i)) ** 2
                    measured[c] = np.nan
        correct(belief, outputs[now], measured, work)
        advance(belief, transitions[now], work)
        for i in range(u.shape[1]):
            if np.isnan(u[k, i]):  # It may have been anywhere in its span.
                first = size - transitions.shape[1]
                for j in range(transitions.shape[1]):
                    work[0, j] = input_gains[now, n_outputs + j, 1 + i]
                variance = spans.width(state.inputs, i) ** 2
                add_dyad(belief.columns[first:, first:], belief.diagonal[first:], variance, work[0])
        add(belief.mean[size - transitions.shape[1] :], 1.0, driven[n_outputs:])
