"""How the batch fit came about, where the user might wonder."""

import numpy as np

from recursid.identification.check.finding import some_of
from recursid.identification.check.verdict import Verdict
from recursid.identification.choose.choice import Choice

_NOTABLE = 3.0  # Points of fit


def notes_on(choice: Choice, verdict: Verdict) -> list[str]:
    record = choice.record
    plant = choice.plant
    notes = []
    decimation = max(output.chosen.decimation for output in plant.outputs)
    if decimation > 1:
        notes.append(f"The log is oversampled, so the structure was sought on averages of {decimation} samples.")

    if plant.controlled and choice.candidates.direct is None:
        names = ", ".join(record.input_names[source] for source in sorted(plant.controlled))
        notes.append(
            f"There is no direct term from {names}, which the output moves, as under feedback. --direct allows one."
        )

    cycles = []
    for name, output in zip(record.output_names, plant.outputs, strict=True):
        if cycle := output.fit.structure.cycle:
            cycles.append(f"{name} every {2 * np.pi / cycle.frequency:.4g} samples")
    if cycles:
        notes.append(f"Something besides the inputs repeats in {some_of(cycles)}. It is no part of the model.")

    simulators = []
    behind = []
    for name, output, fit in zip(record.output_names, plant.outputs, verdict.seen_fits, strict=True):
        plain_fit = 100 * (1 - output.chosen.plain_error)
        if output.chosen.is_simulator:
            simulators.append(name)
        if fit is not None and plain_fit > fit + _NOTABLE:
            behind.append(f"{name} to {plain_fit:.0f} %")
    if simulators:
        notes.append(
            f"The model of {some_of(simulators)} is fitted to simulate. On held-out rows it does so clearly better "
            "than the one that predicts best."
        )
    if behind:
        notes.append(
            f"A plain output-error fit simulates {some_of(behind)}, but held-out rows do not clearly bear it out. "
            "It may follow a load or a drift, which this model leaves to its noise."
        )
    return notes
