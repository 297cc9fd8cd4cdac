"""How well the model simulates the rows that it was fitted to."""

from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.data.stretches import Stretch
from recursid.identification.check.finding import Finding, listed, rows_of, some_of
from recursid.identification.choose.held_out import instruments
from recursid.identification.export.plant import Plant
from recursid.identification.export.simulation import projection, simulation_fit
from recursid.identification.fit.simulation import free_rows

# In percent of fit. The checks of the later rows and of a second log use them too.
POOR = 50.0  # The error is half the output's deviation.
USELESS = 20.0  # The model explains only a third of the variance.
MUCH_WORSE = 20.0  # Points below another fit

_PARTS = 8  # Of the record, of which the warning names the worst


def seen_samples(plant: Plant) -> slice:
    first = min(output.chosen.window.start for output in plant.outputs)
    end = max(output.chosen.window.stop for output in plant.outputs)
    return slice(max(first, plant.first_fitted), end)


def seen_fits(plant: Plant) -> list[float | None]:
    seen = seen_samples(plant)
    return list(map(simulation_fit, plant.y[seen].T, plant.simulation[seen].T))


def fits_entry(record: Record, fits: list[float | None]) -> dict[str, Any]:
    """The fit of each output and their mean, as the summary has them."""
    defined = [fit for fit in fits if fit is not None]
    mean = float(np.mean(defined)) if len(defined) == len(fits) else None
    return {"fit": mean, "fit_by_output": dict(zip(record.output_names, fits, strict=True))}


def fit_from_inputs(plant: Plant, index: int) -> float:
    """Of one output, without credit for the states of several segments."""
    edges = plant.inputs.edges
    free = None
    if edges[-2] > plant.first_fitted:
        free = free_rows(plant.outputs[index].fit.structure, edges)
    return simulation_fit(plant.y[:, index], plant.simulation[:, index], free) or 0.0


def check_simulation(record: Record, plant: Plant) -> list[Finding]:
    phrases = []
    doubts = False
    unknown = []
    places: list[Stretch] = []
    for index, name in enumerate(record.output_names):
        fit = fit_from_inputs(plant, index)
        if fit < POOR:
            if _contradicts(plant, index, fit):
                doubts = True
                if plant.outputs[index].drifts_by_itself:  # That drift may as well be a slow part of the plant.
                    unknown += [(source, index) for source in range(record.u.shape[1])]
            rows = rows_of(record, [_worst_part(plant.y[:, index] - plant.simulation[:, index])])
            phrases.append(f"{name} to {fit:z.0f} % (worst at {listed(rows)})")
            places += rows
    if not phrases:
        return []
    text = (
        f"Poor simulation: from the inputs alone the model fits {some_of(phrases)}. "
        "Something else moves the output too, or the plant is nonlinear. Add that input, or make larger steps."
    )
    return [Finding("poor_simulation", text, doubts, tuple(places), tuple(unknown))]


def _contradicts(plant: Plant, index: int, fit: float) -> bool:
    """Whether a poor fit speaks against the model.

    In a loop the controller answers a load, and the simulation shows that answer without the load. So there only the
    part of y that follows the set points counts, or without them only a fit that is useless.
    """
    if not plant.controlled:
        return True
    output = plant.outputs[index]
    signals = output.fit.signals
    rows = instruments(signals, plant.controlled)
    if not len(rows):
        return fit < USELESS
    rows = np.vstack([np.ones(signals.samples), rows])
    y = plant.y[output.chosen.window, index]
    errors = y - plant.simulation[output.chosen.window, index]
    return bool(np.std(projection(errors, rows)) > (1 - POOR / 100) * np.std(projection(y, rows)))


def _worst_part(errors: Array) -> Stretch:
    errors = np.nan_to_num(errors)
    parts = np.array_split(np.arange(len(errors)), _PARTS)
    worst = max(parts, key=lambda part: errors[part] @ errors[part])
    return int(worst[0]), int(worst[-1])
