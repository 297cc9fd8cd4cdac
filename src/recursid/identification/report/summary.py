"""The findings as summary.json, and in words."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from recursid.identification import answer
from recursid.identification.assessment import mean_fit
from recursid.identification.diagnosis.finding import in_log, listed
from recursid.identification.procedure import Outcome
from recursid.identification.residual_warnings import of_estimator
from recursid.identification.screen.suspects import stretches
from recursid.presentation.tables import number

FORMAT, VERSION = "recursid-summary", 1
FITS = {
    "one_step": ("One-step fit", "predicts each sample from all earlier measurements"),
    "free_run": ("Free-run fit", "simulates the final model on the inputs, from a fitted start"),
    "last_value": ("Last-value fit", "repeats the previous measurement, with no model"),
}
_STEADY = "The final model weighs all samples alike, since it simulates clearly better than the one that tracks change."
_MOST_IN_FULL = 4  # Paths whose every quantity gets a line on the terminal


def summarise(outcome: Outcome) -> dict[str, Any]:
    """A number that is not defined is None."""
    record, assessment, plant = outcome.record, outcome.assessment, outcome.plant
    findings = outcome.findings + ([] if plant else list(of_estimator(record, assessment)))
    by_output = {
        name: {kind: answer.finite(values[c]) for kind, values in assessment.fits.items()}
        for c, name in enumerate(record.output_names)
    }
    return {
        "format": FORMAT,
        "version": VERSION,
        "responses": [answer.entry(record, response) for response in outcome.responses],
        "time_unit": answer.time_unit(record),
        "warnings": [finding.text for finding in findings],
        "diagnosis": [finding._asdict() | {"rows": list(map(list, finding.rows))} for finding in findings],
        "notes": [*record.notes, *_notes(outcome)],
        "validation": outcome.validation,
        **outcome.setup,
        "inputs": list(record.input_names),
        "outputs": list(record.output_names),
        "first_row": record.first_row,
        "samples": len(record.y),
        "samples_with_gaps": int(np.isnan(np.hstack([record.u, record.y])).any(axis=1).sum()),
        "samples_rejected": int(assessment.rejected.any(axis=1).sum()),
        "sample_time": assessment.model.sample_time,
        "first_scored_sample": assessment.first_scored,
        "fit": {kind: mean_fit(values) for kind, values in assessment.fits.items()},
        "fit_by_output": by_output,
        "changes": assessment.changes,
        "poles": [[float(pole.real), float(pole.imag)] for pole in assessment.poles],
    }


def _notes(outcome: Outcome) -> Iterator[str]:
    assessment = outcome.assessment
    if outcome.plant:
        if (factor := max(output.factor for output in outcome.plant.outputs)) > 1:
            yield f"The log is oversampled, so the structure was sought on averages of {factor} samples."
        return
    if assessment.steady:
        yield _STEADY
    if rows := in_log(outcome.record, [(sample, sample) for sample in assessment.changes]):
        yield f"The plant's gain or dynamics changed, as reported at {listed(rows)}."
    if rows := in_log(outcome.record, stretches(assessment.rejected.sum(axis=1) > 0)):
        yield f"Taken for a spike, a code or a frozen sensor, and left out: {listed(rows)}."


def description(summary: dict[str, Any]) -> str:
    """The method and the degree, and where the degree came from."""
    degree = "" if summary["estimator_degree"] is None else f", degree {summary['estimator_degree']}"
    if summary["final_model"] == "batch":
        return f"The model is a batch prediction-error fit. The predictions are by method {summary['method']}{degree}."
    if summary["resumed_after"] is not None:
        return f"Method {summary['method']}{degree}, resumed after {summary['resumed_after']} samples."
    tried = summary["degree_errors"]
    origin = f" (chosen from 1-{len(tried)} by the one-step error before the scored samples)" if tried else ""
    return f"Method {summary['method']}{degree}{origin}."


def percent(value: float | None) -> str:
    return "–" if value is None else number(value, ".2f" if value > -1e4 else ".2g") + " %"


def checks(summary: dict[str, Any]) -> list[tuple[str, str, dict[str, Any]]]:
    """Each simulation that was scored: its name, what it means, and its fits."""
    validation, found = summary["validation"], []
    if "seen" in validation:
        rows = _rows(summary, validation["seen_samples"])
        found.append(("Seen rows", f"{rows}, to which the model was fitted", validation["seen"]))
    if unseen := validation["unseen"]:
        meaning = f"{_rows(summary, unseen['samples'])}, by a model found from the rows before"
        if unseen["restarted"]:
            found.append(("Later rows", f"{meaning}; beyond what each fitted restart explains", unseen))
        else:
            found.append(("Unseen rows", meaning, unseen))
    if other := validation["other"]:
        found.append(("Second log", f"{other['file']}, from which only the start and the level are taken", other))
    return found


def _rows(summary: dict[str, Any], samples: list[int]) -> str:
    return "-".join(str(summary["first_row"] + sample) for sample in samples)


def seen(summary: dict[str, Any]) -> str:
    validation = summary["validation"]
    text = f"The model has seen rows {_rows(summary, validation['seen_samples'])}."
    if summary["final_model"] == "batch" and not (validation["unseen"] or validation["other"]):
        text += " The inputs move too seldom to hold any back: --validate scores a second log."
    return text


def _answer(summary: dict[str, Any]) -> Iterator[str]:
    for found in summary["responses"]:
        rows, path = answer.quantities(found, summary["time_unit"]), f"From {found['input']} to {found['output']}:"
        if len(summary["responses"]) > _MOST_IN_FULL:
            yield f"{path} " + ", ".join(
                f"{name.lower()} {value}" + (f" ({ends})" if ends else "") for name, value, ends in rows[:3]
            )
        else:
            yield path
            yield from (f"  {name:22}{value:23} " + (f"95 %: {ends}" if ends else "") for name, value, ends in rows)


def terminal_text(summary: dict[str, Any]) -> str:
    gaps = f", {summary['samples_with_gaps']} with gaps" if summary["samples_with_gaps"] else ""
    averaged = ", mean over the outputs" if len(summary["outputs"]) > 1 else ""
    lines = [*_answer(summary), *(f"Warning: {text}" for text in summary["warnings"]), ""]
    lines += [
        f"{summary['samples']} samples{gaps}, sample time {summary['sample_time']:g}. {description(summary)}",
        seen(summary),
        *(f"  {name:15}{percent(found['fit']):>9}  {meaning}" for name, meaning, found in checks(summary)),
        f"From row {summary['first_row'] + summary['first_scored_sample']} on{averaged}:",
        *(f"  {name:15}{percent(summary['fit'][kind]):>9}  {meaning}" for kind, (name, meaning) in FITS.items()),
    ]
    if summary["comparison"]:
        lines.append("Other methods, one-step and free-run fit:")
    for method, found in summary["comparison"].items():
        scores = found.get("error") or f"{percent(found['one_step']):>9} {percent(found['free_run']):>9}"
        lines.append(f"  {method:15}{scores}")
    lines += [f"Note: {note}" for note in summary["notes"]]
    return "\n".join("".join(c if c.isprintable() else " " for c in line).rstrip() for line in lines).strip()
