"""Simulates a log with the model that is handed over, and scores that.

The model cannot know where a log starts. So the offset, and the state of each segment, are fitted by least squares.
"""

import math
from itertools import pairwise

import numpy as np

from recursid._arrays import Array
from recursid.identification.export.output import OutputModel
from recursid.identification.fit.regressors import regress
from recursid.identification.screen.inputs import Inputs
from recursid.models.forms import ARMAX, StateSpace
from recursid.scores.predictions import unclipped_fit


def input_effects(
    model: ARMAX | StateSpace, outputs: list[OutputModel], index: int, inputs: Inputs, bounded: bool
) -> Array:
    """What the inputs add to output `index`, beyond its level under the first input of the log that it was fitted to.

    Each segment starts at rest under its first input. If `bounded`, an unstable path starts instead in the one
    state from which it does not run away.
    """
    unbiased = model.clone(bias=None) if isinstance(model, ARMAX) else model.clone(state_bias=None, output_bias=None)
    is_unstable = any(each.fit.structure.growth for each in outputs)
    output = outputs[index]
    u = output.acting(inputs.u, inputs.edges) - output.first_input
    effects = np.zeros(len(u))
    for first, end in pairwise(inputs.edges):
        moves = u[first:end] - u[first]
        if bounded and is_unstable:
            effects[first:end] = sum(each.bounded_output(moves[:, each.input]) for each in output.responses)
        else:
            effects[first:end] = unbiased.simulate(moves)[:, index]
        for response in output.responses:
            effects[first:end] += response.gain * u[first, response.input] * at_rest(response.integrators, end - first)
    return effects


def at_rest(integrators: int, samples: int) -> Array:
    """What a constant of 1 gives, once the lags have settled: a level, a ramp or a parabola."""
    return np.arange(samples, dtype=float) ** integrators / math.factorial(integrators)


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
