"""Simulates a log with the model that is handed over, and scores that.

The model cannot know where a log starts. So the offset, and the state of each segment, are fitted by least squares.
"""

from itertools import pairwise

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.regressors import regress
from recursid.identification.paths.response import Response
from recursid.identification.screen.inputs import Inputs
from recursid.models.forms import ARMAX, StateSpace
from recursid.scores.predictions import unclipped_fit


def input_effects(model: ARMAX | StateSpace, responses: list[Response], inputs: Inputs) -> Array:
    """What the inputs add to each output. Each segment starts at rest under its first input."""
    unbiased = model.clone(bias=None) if isinstance(model, ARMAX) else model.clone(state_bias=None, output_bias=None)
    u = inputs.u
    effects = np.empty((len(u), model.n_outputs))
    for first, end in pairwise(inputs.edges):
        effects[first:end] = unbiased.simulate(u[first:end] - u[first])
        for response in responses:
            resting_input = u[first, response.input] - u[0, response.input]
            at_rest = response.gain * resting_input
            if response.integrates:
                at_rest = at_rest * np.arange(end - first)
            effects[first:end, response.output] += at_rest
    return effects


def projection(target: Array, rows: Array) -> Array:
    """The combination of the rows that is nearest to the target, wherever that is not NaN."""
    known = np.isfinite(target)
    if len(rows) == 0 or not known.any():
        return np.zeros(len(target))
    coefficients, _ = regress(np.vstack([rows, target])[:, known])
    return coefficients @ rows


def with_free_response(effect: Array, y: Array, free_rows: Array) -> Array:
    """The inputs' `effect` on one output, plus the offset and the initial states that suit y best."""
    return effect + projection(y - effect, free_rows)


def simulation_fit(y: Array, simulation: Array, free_rows: Array | None = None) -> float | None:
    """In percent, and not clipped at 0. None if it is not defined.

    The states and levels of several segments can explain most of y without any input. So with `free_rows`, 0 % is as
    good as the mean together with those rows.
    """
    y = np.where(np.isnan(simulation), np.nan, y)
    baseline = None
    if free_rows is not None and np.isfinite(y).any():
        mean = np.nanmean(y)
        baseline = mean + projection(y - mean, np.vstack([np.ones(len(y)), free_rows]))
    fit = unclipped_fit(y, simulation, baseline)
    return fit if np.isfinite(fit) else None
