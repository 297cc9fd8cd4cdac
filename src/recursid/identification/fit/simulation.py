"""A fit's output from the inputs alone, in the scaled units. The signals may be longer than those that were fitted."""

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.estimation import Fit
from recursid.identification.fit.regressors import SLOPE_ROW, free_regressors, input_regressors, regress
from recursid.identification.fit.signals import Signals


def forced_response(fit: Fit, signals: Signals, without: int | None = None) -> Array:
    """What the inputs add to y, from rest. `without` is a group to leave out."""
    response = np.zeros(signals.samples)
    slices = fit.structure.group_slices
    for index, group in enumerate(fit.structure.groups):
        if index != without:
            response += fit.coefficients[slices[index]] @ input_regressors(signals, group)
    return response


def left_for_group(fit: Fit, index: int) -> Array:
    """y less the response to the inputs of all other groups."""
    return fit.signals.y - forced_response(fit, fit.signals, without=index)


def simulate(fit: Fit, signals: Signals) -> Array:
    """With the offset and the initial states that simulate these signals best."""
    forced = forced_response(fit, signals)
    coefficients, rows = _free_response(fit, signals, forced)
    return forced + coefficients @ rows


def final_level(fit: Fit, signals: Signals) -> tuple[float, float]:
    """The offset of that simulation in the last segment that has a known sample, and its slope if it integrates."""
    coefficients, rows = _free_response(fit, signals, forced_response(fit, signals))
    last_known = np.flatnonzero(signals.known)[-1]
    following = np.searchsorted(signals.edges, last_known, "right")
    segment = slice(signals.edges[following - 1], signals.edges[following])
    is_offset = (rows[:, segment] == 1).all(axis=1)
    offset = float(coefficients[is_offset].sum())
    slope = float(coefficients[SLOPE_ROW]) if fit.structure.integrates else 0.0
    return offset, slope


def _free_response(fit: Fit, signals: Signals, forced: Array) -> tuple[Array, Array]:
    """Its coefficients, and its regressors."""
    rows = free_regressors(fit.structure, signals.edges)
    coefficients, _ = regress(np.vstack([rows, signals.y - forced]) * signals.known)
    return coefficients, rows
