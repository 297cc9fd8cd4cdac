"""The findings in words and as summary.json."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from recursid.data.record import Record
from recursid.identification.assessment import Assessment, mean_fit
from recursid.presentation.tables import number

FORMAT, VERSION = "recursid-summary", 1
FITS = {
    "one_step": ("One-step fit", "predicts each sample from all earlier measurements"),
    "free_run": ("Free-run fit", "simulates the final model from the inputs alone"),
    "last_value": ("Last-value fit", "repeats the previous measurement, with no model"),
}
_STEADY = "The final model weighs all samples alike, since it simulates clearly better than the one that tracks change."


def summarise(record: Record, assessment: Assessment, setup: dict[str, Any]) -> dict[str, Any]:
    """`setup` holds the file, the method and the degree. A fit that is not defined is None."""
    notes = list(record.notes)
    if assessment.steady:
        notes.append(_STEADY)
    if assessment.changes:
        notes.append(f"The plant's gain or dynamics changed, as reported at sample {_runs(assessment.changes)}.")
    if assessment.rejected:
        notes.append(
            f"Taken for a spike, a code or a frozen sensor, and left out: sample {_runs(assessment.rejected)}."
        )
    by_output = {
        name: {kind: _defined(values[c]) for kind, values in assessment.fits.items()}
        for c, name in enumerate(record.output_names)
    }
    return {
        "format": FORMAT,
        "version": VERSION,
        **setup,
        "inputs": list(record.input_names),
        "outputs": list(record.output_names),
        "samples": len(record.y),
        "samples_with_gaps": int(np.isnan(np.hstack([record.u, record.y])).any(axis=1).sum()),
        "sample_time": assessment.model.sample_time,
        "first_scored_sample": assessment.first_scored,
        "fit": {kind: mean_fit(values) for kind, values in assessment.fits.items()},
        "fit_by_output": by_output,
        "changes": assessment.changes,
        "samples_rejected": len(assessment.rejected),
        "poles": [[float(pole.real), float(pole.imag)] for pole in assessment.model.poles],
        "warnings": [*setup.get("warnings", []), *_warnings(record, assessment)],
        "notes": notes,
    }


def _runs(samples: list[int], most: int = 8) -> str:
    """Such as "3, 40-45 and 2 more places"."""
    runs = np.split(samples, np.flatnonzero(np.diff(samples) > 1) + 1)
    listed = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:most])
    return listed if len(runs) <= most else f"{listed} and {len(runs) - most} more places"


def _defined(value: float) -> float | None:
    return value if np.isfinite(value) else None


def _warnings(record: Record, assessment: Assessment) -> Iterator[str]:
    def outputs(flags: Any) -> str:
        return ", ".join(name for name, flag in zip(record.output_names, flags, strict=True) if flag)

    if names := outputs(np.isnan(assessment.fits["one_step"])):
        yield f"No fit for {names}: the scored samples are constant or missing, or too broken by gaps to start on."
    if assessment.poorly_excited > 0.25:
        yield (
            f"Poor excitation: for {100 * assessment.poorly_excited:.0f} % of the scored samples the inputs "
            "stand still, copy each other or repeat too simple a pattern. The model may be wrong for other inputs."
        )
    if (radius := np.abs(assessment.model.poles).max(initial=0)) >= 1:
        yield (
            f"Unstable model: a pole has magnitude {radius:.4f}, so a simulation drifts or grows without bound. "
            "Unless the plant does so too, use the model for short predictions only."
        )
    tests = assessment.correlations
    if names := outputs(tests.notable(tests.own)):
        yield (
            f"Correlated residuals: the errors of {names} depend on earlier errors, so the model misses something. "
            "Try a higher degree; the plant may also be nonlinear."
        )
    if names := outputs(tests.notable(tests.with_inputs)):
        yield (
            f"Correlated residuals: the errors of {names} depend on the inputs. "
            "The delay may be longer than the degree, or the plant nonlinear."
        )
    if names := outputs(np.less(assessment.fits["one_step"], assessment.fits["last_value"])):
        yield f"No gain: repeating the last value predicts {names} better than the model does."


def description(summary: dict[str, Any]) -> str:
    """The method and the degree, and where the degree came from."""
    degree = "" if summary["degree"] is None else f", degree {summary['degree']}"
    if summary["resumed_after"] is not None:
        return f"Method {summary['method']}{degree}, resumed after {summary['resumed_after']} samples."
    tried = summary["degree_errors"]
    origin = f" (chosen from 1-{len(tried)} by the one-step error before the scored samples)" if tried else ""
    return f"Method {summary['method']}{degree}{origin}."


def percent(value: float | None) -> str:
    return "–" if value is None else number(value, ".2f") + " %"


def terminal_text(summary: dict[str, Any]) -> str:
    gaps = f", {summary['samples_with_gaps']} with gaps" if summary["samples_with_gaps"] else ""
    averaged = ", mean over the outputs" if len(summary["outputs"]) > 1 else ""
    lines = [
        f"{summary['samples']} samples{gaps}, sample time {summary['sample_time']:g}. {description(summary)}",
        f"From sample {summary['first_scored_sample']} on{averaged}:",
        *(f"  {name:15}{percent(summary['fit'][kind]):>9}  {meaning}" for kind, (name, meaning) in FITS.items()),
    ]
    if summary["comparison"]:
        lines.append("Other methods, one-step and free-run fit:")
    for method, found in summary["comparison"].items():
        lines.append(
            f"  {method:15}"
            + (found.get("error") or f"{percent(found['one_step']):>9} {percent(found['free_run']):>9}")
        )
    lines += [*(f"Note: {note}" for note in summary["notes"]), *(f"Warning: {text}" for text in summary["warnings"])]
    return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)
