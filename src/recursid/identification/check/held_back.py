"""Tests the whole procedure on rows that it has not seen: a second model is chosen from the earlier rows alone."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.identification.check.finding import Finding, listed, rows_of, some_of
from recursid.identification.check.simulation import MUCH_WORSE, POOR, USELESS, fit_from_inputs
from recursid.identification.check.split import first_to_score
from recursid.identification.choose.choice import Choice
from recursid.identification.choose.plant import best_plant
from recursid.identification.export.plant import Plant
from recursid.identification.export.simulation import projection, simulation_fit, with_free_response
from recursid.identification.fit.simulation import free_rows
from recursid.identification.screen.inputs import Inputs, large_moves
from recursid.identification.screen.screening import screen

# What the two parts must hold
_LEAST_MOVES = 2  # Of each input in the earlier rows, and of all together in the later ones
_LEAST_SAMPLES = 50  # Of each output, in either part
_RUN_IN = 0.25  # A segment must have this share of the earlier rows for them to tell its state.

# The final model explains the earlier rows as well as their own, if its error is within these.
_AS_GOOD = 1.2  # A factor
_SLACK = 0.05  # Of y's deviation in those rows


class LaterFit(NamedTuple):
    """Of one output on the later rows, by the model from the earlier ones."""

    fit: float | None
    restarted: bool  # Whether the state of a later segment had to be fitted to the scored samples


class HeldBack(NamedTuple):
    first: int  # The first sample that was held back
    earlier: Plant  # Of the samples from the final model's `first_fitted` up to that
    outputs: list[LaterFit]


def hold_back(choice: Choice) -> HeldBack | None:
    """None if either part is too poor for the test to say anything of the model."""
    plant = choice.plant
    begin = plant.first_fitted
    record = choice.record.rows(slice(begin, None))
    inputs = plant.inputs.since(begin)
    y = plant.y[begin:]
    split = first_to_score(record, inputs.u)
    if not _can_split(inputs, y, split):
        return None

    earlier = best_plant(choice.candidates, screen(record.rows(slice(split))), "Testing on the later rows")
    effects = earlier.effects_of(inputs)
    outputs = []
    for index in range(y.shape[1]):
        if earlier.outputs[index].fit.structure.growth:  # Its simulation stays bounded only by knowing the later rows.
            outputs.append(LaterFit(None, False))
            continue
        free = _earlier_free_rows(earlier, plant, index, inputs)
        fit, restarted = _later_fit(effects[:, index], earlier.y[:, index], y[split:, index], free)
        outputs.append(LaterFit(fit, restarted))
    return HeldBack(begin + split, earlier, outputs)


def check_held_back(record: Record, plant: Plant, held_back: HeldBack) -> list[Finding]:
    poor = [index for index in range(len(plant.outputs)) if _is_poor(plant, held_back, index)]
    if not poor:
        return []
    phrases = [f"{record.output_names[index]} to {held_back.outputs[index].fit:z.0f} %" for index in poor]
    doubts = any(_contradicts(held_back.earlier, plant, index) for index in poor)
    if doubts:
        cause = "It contradicts the final model, so the plant changes or is nonlinear. Validate on a second log."
    else:
        cause = (
            "The final model explains the earlier rows as well. So they say too little, "
            "or something else moves the output, such as a drifting load."
        )
    rows = rows_of(record, [(held_back.first, len(record.y) - 1)])
    text = f"Poor on later rows: a model found from the earlier rows fits {some_of(phrases)} at {listed(rows)}. {cause}"
    return [Finding("poor_unseen", text, doubts_model=doubts, rows=rows)]


def _is_poor(plant: Plant, held_back: HeldBack, index: int) -> bool:
    """Noise lowers the final model's fit of those rows too. A fit that is poor everywhere has its own finding."""
    fit = held_back.outputs[index].fit
    later = slice(held_back.first, None)
    final_fit = simulation_fit(plant.y[later, index], plant.simulation[later, index]) or 0.0
    least = np.clip(final_fit - MUCH_WORSE, USELESS, POOR)
    return fit is not None and fit < least and fit_from_inputs(plant, index) >= POOR


def _can_split(inputs: Inputs, y: Array, split: int) -> bool:
    moves = large_moves(inputs.u)
    moves[inputs.edges[:-1]] = False
    earlier_moves = moves[:split, moves.any(axis=0)].sum(axis=0)
    if (earlier_moves < _LEAST_MOVES).any() or moves[split:].sum() < _LEAST_MOVES:
        return False
    known = np.isfinite(y)
    fewest = min(known[:split].sum(axis=0).min(), known[split:].sum(axis=0).min())
    return bool(fewest >= _LEAST_SAMPLES)


def _earlier_free_rows(earlier: Plant, final: Plant, index: int, inputs: Inputs) -> Array:
    """The free response of the earlier model, over both parts."""
    structure = earlier.outputs[index].fit.structure
    if inputs.edges[-2] >= len(earlier.y):  # The earlier rows cannot tell whether later segments start at rest.
        final_start = final.outputs[index].fit.structure.start
        structure = replace(structure, start=max(structure.start, final_start))
    return free_rows(structure, inputs.edges)


def _later_fit(effect: Array, earlier_y: Array, later_y: Array, free: Array) -> tuple[float | None, bool]:
    """The fit, and whether any state was fitted to the later samples."""
    seen = np.append(earlier_y, np.full(len(later_y), np.nan))
    scored = np.append(np.full(len(earlier_y), np.nan), later_y)
    simulation = with_free_response(effect, seen, free)

    long_enough_before = int((1 - _RUN_IN) * len(earlier_y))
    starts_late = ~free[:, :long_enough_before].any(axis=1)
    if starts_late.any():
        simulation = with_free_response(simulation, scored, free[starts_late])
        return simulation_fit(scored, simulation, free), True

    # A drift or a decay that runs on by itself is no merit of the model either.
    without_inputs = projection(seen, free)
    fits = [simulation_fit(scored, simulation), simulation_fit(scored - without_inputs, simulation - without_inputs)]
    return min((fit for fit in fits if fit is not None), default=None), False


def _contradicts(earlier: Plant, final: Plant, index: int) -> bool:
    """Whether the earlier rows side with their own model. If not, they only say too little.

    A simulator can follow a load in both parts, so it gets no such excuse.
    """
    output = final.outputs[index]
    y = earlier.y[:, index]
    rows = slice(final.first_fitted, final.first_fitted + len(y))
    free = free_rows(output.fit.structure, earlier.inputs.edges)
    final_error = np.nanstd(y - with_free_response(final.simulation[rows, index], y, free))
    own_error = np.nanstd(y - earlier.simulation[:, index])
    return output.chosen.is_simulator or bool(final_error > _AS_GOOD * own_error + _SLACK * np.nanstd(y))
