"""Tests the whole procedure on rows that it has not seen: a second model is found from the earlier rows alone."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.identification.fit.problem import undriven
from recursid.identification.fit.structure import Structure
from recursid.identification.inputs import Inputs, large_moves
from recursid.identification.plant import Plant, fit_plant
from recursid.identification.simulation import driven, explained, unclipped_fit

_LEAST_MOVES = 2  # Of each input in the earlier rows, and of all together in the later ones
_LEAST_SAMPLES = 50  # Of each output, in either part
_RUN_IN = 0.25  # A stretch must have this share of the earlier rows for them to tell its state.


class HeldBack(NamedTuple):
    first: int  # The first sample that was held back
    earlier: Plant  # Of the samples from the plant's `first_fitted` up to that
    fits: list[float | None]  # For each output
    agreements: list[float | None]  # The fit of the earlier model's simulation to the final one's, but for their levels
    restarted: bool  # Whether the state of a later stretch had to be fitted to the scored samples


def first_to_score(record: Record, over_transient: bool) -> int:
    """The second half of the measured samples. If the inputs do nothing there, it may start where they do."""
    measured = np.flatnonzero(np.isfinite(record.seen).any(axis=1))
    half = int(measured[len(measured) // 2])
    large = np.flatnonzero(large_moves(record.u).any(axis=1))
    if not over_transient or len(large) == 0 or large[-1] >= half:
        return half
    return int(large[len(large) // 2 if len(large) > 3 else 0])


def held_back(record: Record, plant: Plant, order: int | None, delays: list[int] | None) -> HeldBack | None:
    """None if either part is too poor for the test to say anything of the model."""
    begin = plant.first_fitted
    part = record.rows(slice(begin, None))
    edges = plant.inputs.edges
    inputs = Inputs(plant.inputs.u[begin:], plant.inputs.bad[begin:], edges[edges >= begin] - begin)
    y = plant.y[begin:]
    split = first_to_score(replace(part, u=inputs.u), True)
    if not _can_split(inputs, y, split):
        return None

    earlier = fit_plant(part.rows(slice(split)), order, delays)
    effects = driven(earlier.model, earlier.responses, inputs)
    fits = []
    restarted = False
    for c, (own, final) in enumerate(zip(earlier.outputs, plant.outputs, strict=True)):
        # The earlier rows cannot tell whether later stretches start at rest.
        structure = own.fit.structure
        if inputs.edges[-2] >= split:
            structure = replace(structure, start=max(structure.start, final.fit.structure.start))
        fit, given = _later_fit(effects[:, c], earlier.y[:, c], y[:, c], structure, inputs)
        fits.append(fit)
        restarted |= given
    pairs = zip(driven(plant.model, plant.responses, inputs)[split:].T, effects[split:].T, strict=True)
    agreements = [unclipped_fit(final - final.mean(), own - own.mean()) for final, own in pairs]
    return HeldBack(begin + split, earlier, fits, agreements, restarted)


def _can_split(inputs: Inputs, y: Array, split: int) -> bool:
    moves = large_moves(inputs.u)
    moves[inputs.edges[:-1]] = False
    moving = moves.any(axis=0)
    if moves[split:].sum() < _LEAST_MOVES or (moves[:split, moving].sum(axis=0) < _LEAST_MOVES).any():
        return False
    return all(np.isfinite(part).sum(axis=0).min() >= _LEAST_SAMPLES for part in (y[:split], y[split:]))


def _later_fit(
    effect: Array, earlier: Array, y: Array, structure: Structure, inputs: Inputs
) -> tuple[float | None, bool]:
    """Of one output, with whether any state was fitted to the later samples."""
    split = len(earlier)
    seen = np.append(earlier, np.full(len(y) - split, np.nan))
    later = np.append(np.full(split, np.nan), y[split:])
    rows = undriven(structure, inputs.edges)
    simulation = effect + explained(seen - effect, rows)
    untold = np.count_nonzero(rows[:, : int((1 - _RUN_IN) * split)], axis=1) == 0
    if not untold.any():
        # A drift or a decay that runs on by itself is no merit of the inputs' model either.
        without_inputs = explained(seen, rows)
        fits = [unclipped_fit(later - base, simulation - base) for base in (0, without_inputs)]
        return min((fit for fit in fits if fit is not None), default=None), False
    simulation += explained(later - simulation, rows[untold])
    return unclipped_fit(later, simulation, rows), True
