"""Whether one gain holds throughout. Each step, or each part of the record, is given a gain of its own."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.identification.export.output import OutputModel
from recursid.identification.fit.estimation import Fit, model_rows
from recursid.identification.fit.regressors import acting_input, path_rows, regress, row_norms, whiten
from recursid.identification.fit.signals import FLOOR
from recursid.identification.fit.structure import NoiseModel, Path
from recursid.identification.screen.inputs import is_large

_MOST_PARTS = 8
_STANDARD_ERRORS = 3.0  # By which chance may move the gain of a part
_RIDGE = 1e-12  # Keeps the normal matrix invertible


class PartGain(NamedTuple):
    first: int  # The sample at which the part begins
    share: float  # Its gain, over the model's


class GainSpread(NamedTuple):
    input: int
    lowest: PartGain
    highest: PartGain
    excess: float  # The difference of their shares, less what chance explains


def gain_spread(output: OutputModel) -> GainSpread | None:
    """For the input with the largest effect. None if no input has moved twice."""
    fit = output.fit
    if not fit.structure.paths:
        return None
    regressors = model_rows(fit.signals, fit.structure)[:-1]
    slices = fit.path_slices
    effects = [np.std(fit.coefficients[own] @ regressors[own]) for own in slices]
    place = int(np.argmax(effects))
    _, path = fit.structure.paths[place]

    acting = replace(fit.signals, u=acting_input(fit.signals, path)[None])
    (steps,) = acting.input_steps()
    firsts = _first_samples_of_parts(steps)
    if len(firsts) < 2:
        return None

    # Regress the residual on the response to each part, beside all regressors of the other paths.
    responses = _responses_to_parts(fit, place, steps, firsts)
    other_regressors = np.delete(regressors, slices[place], axis=0)
    changes, deviations = _estimate(fit, output.chosen.noise, np.vstack([responses, other_regressors, fit.residual]))
    shares = 1 + changes[: len(firsts)]
    margins = _STANDARD_ERRORS * deviations[: len(firsts)]

    low = int(np.argmin(shares + margins))
    high = int(np.argmax(shares - margins))
    lowest = PartGain(output.chosen.window.start + int(firsts[low]), float(shares[low]))
    highest = PartGain(output.chosen.window.start + int(firsts[high]), float(shares[high]))
    excess = highest.share - lowest.share - float(np.hypot(margins[low], margins[high]))
    return GainSpread(path.input, lowest, highest, excess)


def _first_samples_of_parts(steps: Array) -> np.ndarray:
    """Those of every large move if there are few, or else of equal shares of the moves."""
    large = np.flatnonzero(is_large(steps))
    if len(large) <= _MOST_PARTS:
        return large
    return large[np.arange(_MOST_PARTS) * len(large) // _MOST_PARTS]


def _responses_to_parts(fit: Fit, place: int, steps: Array, firsts: np.ndarray) -> Array:
    """What a path would add to y if its input made only the steps of one part."""
    group, path = fit.structure.paths[place]
    numerator = fit.coefficients[None, fit.path_slices[place]]
    part_of_sample = np.searchsorted(firsts[1:], np.arange(len(steps)), "right")
    in_part = part_of_sample == np.arange(len(firsts))[:, None]
    parts = replace(fit.signals, u=np.cumsum(steps * in_part, axis=1))
    return np.vstack([path_rows(parts, group, Path(part, path.dead_time), numerator) for part in range(len(firsts))])


def _estimate(fit: Fit, noise: NoiseModel, rows: Array) -> tuple[Array, Array]:
    """Generalised least squares of the last row on the others: the coefficients, and their standard errors."""
    whiten(rows, fit.signals, noise)
    coefficients, errors = regress(rows)
    gram = rows[:-1] @ rows[:-1].T
    norms = row_norms(gram)
    normal = gram / norms / norms[:, None] + _RIDGE * np.eye(len(gram))
    relative_variances = np.linalg.inv(normal).diagonal() / norms**2
    return coefficients, np.sqrt(relative_variances * (errors @ errors / fit.signals.n_known + FLOOR**2))
