"""Simulates a log with the model that is handed over, and scores that. The fits are not clipped at 0.

The model cannot know where a log starts. So the offset, and the state of each stretch, are fitted by least squares.
"""

from itertools import pairwise

import numpy as np

from recursid._arrays import Array, Integers
from recursid.identification.fit.problem import regress, undriven
from recursid.identification.fit.structure import Structure
from recursid.identification.inputs import Inputs
from recursid.identification.responses import Response
from recursid.models.forms import ARMAX, StateSpace


def driven(model: ARMAX | StateSpace, responses: list[Response], inputs: Inputs) -> Array:
    """What the inputs add to each output, from rest under each stretch's first input."""
    unbiased = model.clone(bias=None) if isinstance(model, ARMAX) else model.clone(state_bias=None, output_bias=None)
    effects = np.empty((len(inputs.u), model.n_outputs))
    for first, end in pairwise(inputs.edges):
        effects[first:end] = unbiased.simulate(inputs.u[first:end] - inputs.u[first])
        rest = inputs.u[first] - inputs.u[0]
        for response in responses:
            shape = np.arange(end - first) if response.integrates else 1
            effects[first:end, response.output] += response.gain * rest[response.input] * shape
    return effects


def with_start(effect: Array, y: Array, structure: Structure, edges: Integers) -> Array:
    """`effect` of the inputs on one output, with the offset and the states that suit y best."""
    return effect + explained(y - effect, undriven(structure, edges))


def explained(target: Array, rows: Array) -> Array:
    """The sum of the rows that is nearest to the target, wherever that is not NaN."""
    known = np.isfinite(target)
    if not len(rows) or not known.any():
        return np.zeros(len(target))
    return regress(np.vstack([rows, target])[:, known])[0] @ rows


def unclipped_fit(y: Array, simulation: Array, given: Array | None = None) -> float | None:
    """100 % is perfect, and 0 % no better than the mean together with the `given` rows.

    Those are the states and levels of several stretches. Fitted to this same y, they can explain most of it without
    any input, so the model gets no credit for them.
    """
    y = np.where(np.isnan(simulation), np.nan, y)
    known = np.isfinite(y)
    if not known.any() or np.ptp(y[known]) == 0:
        return None
    spread = y - y[known].mean()
    if given is not None and len(given):
        spread -= explained(spread, np.vstack([np.ones(len(y)), given]))
    with np.errstate(all="ignore"):
        fit = 100 * (1 - np.linalg.norm((y - simulation)[known]) / np.linalg.norm(spread[known]))
    return float(fit) if np.isfinite(fit) else None
