"""The sentences that the terminal and the page share. Each is made from the summary."""

from typing import NamedTuple

from recursid.models.paths.entry import Entry
from recursid.presentation.tables import number

# For each kind of fit in the summary, its name and its meaning
FITS = {
    "one_step": ("One-step fit", "predicts each sample from all earlier measurements"),
    "free_run": ("Free-run fit", "simulates the final model on the inputs, from a fitted start"),
    "last_value": ("Last-value fit", "repeats the previous measurement, with no model"),
}
_HOPELESS = -1e4  # Percent of fit, under which two decimals would only fill the column


class ScoredSimulation(NamedTuple):
    name: str
    meaning: str
    fits: Entry


def percent(value: float | None) -> str:
    if value is None:
        return "–"
    return number(value, ".2f" if value > _HOPELESS else ".2g") + " %"


def description(summary: Entry) -> str:
    """The method and the degree, and where the degree came from."""
    method = summary["method"]
    if summary["estimator_degree"] is not None:
        method += f", degree {summary['estimator_degree']}"
    if summary["final_model"] == "batch":
        return f"The model is a batch prediction-error fit. The predictions are by method {method}."
    if summary["resumed_after"] is not None:
        return f"Method {method}, resumed after {summary['resumed_after']} samples."
    if tried := len(summary["degree_errors"]):
        return f"Method {method} (chosen from 1-{tried} by the one-step error before the scored samples)."
    return f"Method {method}."


def seen_rows(summary: Entry) -> str:
    validation = summary["validation"]
    text = f"The model has seen rows {_rows(summary, validation['seen_samples'])}."
    is_validated = validation["unseen"] or validation["other"]
    if summary["final_model"] == "batch" and not is_validated:
        text += " The inputs move too seldom to hold any back: --validate scores a second log."
    return text


def scored_simulations(summary: Entry) -> list[ScoredSimulation]:
    validation = summary["validation"]
    found = []
    if "seen" in validation:
        meaning = f"{_rows(summary, validation['seen_samples'])}, to which the model was fitted"
        found.append(ScoredSimulation("Seen rows", meaning, validation["seen"]))
    if unseen := validation["unseen"]:
        meaning = f"{_rows(summary, unseen['samples'])}, by a model found from the rows before"
        if unseen["restarted"]:
            found.append(ScoredSimulation("Later rows", f"{meaning}; beyond what each fitted restart explains", unseen))
        else:
            found.append(ScoredSimulation("Unseen rows", meaning, unseen))
    if other := validation["other"]:
        meaning = f"{other['file']}, from which only the start and the level are taken"
        found.append(ScoredSimulation("Second log", meaning, other))
    return found


def _rows(summary: Entry, samples: list[int]) -> str:
    first, last = samples
    return f"{summary['first_row'] + first}-{summary['first_row'] + last}"
