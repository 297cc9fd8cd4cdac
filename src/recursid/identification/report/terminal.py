"""The summary as it is printed: the answer with its warnings, and then the fits and the notes."""

from recursid.identification.report.phrases import FITS, description, percent, scored_simulations, seen_rows
from recursid.models.paths.entry import Entry
from recursid.presentation.wording import answer_lines, printable


def terminal_lines(summary: Entry) -> list[str]:
    lines = answer_lines(summary)
    if lines:
        lines.append("")
    lines += _simulation_lines(summary)
    lines += _prediction_lines(summary)
    lines += _comparison_lines(summary["comparison"])
    lines += [f"Note: {note}" for note in summary["notes"]]
    return printable(lines)


def _simulation_lines(summary: Entry) -> list[str]:
    samples = f"{summary['samples']} samples"
    if summary["samples_with_gaps"]:
        samples += f", {summary['samples_with_gaps']} with gaps"
    lines = [f"{samples}, sample time {summary['sample_time']:g}. {description(summary)}", seen_rows(summary)]
    for simulation in scored_simulations(summary):
        lines.append(_fit_line(simulation.name, simulation.fits["fit"], simulation.meaning))
    return lines


def _prediction_lines(summary: Entry) -> list[str]:
    first_row = summary["first_row"] + summary["first_scored_sample"]
    averaged = ", mean over the outputs" if len(summary["outputs"]) > 1 else ""
    lines = [f"From row {first_row} on{averaged}:"]
    for kind, (name, meaning) in FITS.items():
        lines.append(_fit_line(name, summary["fit"][kind], meaning))
    return lines


def _comparison_lines(comparison: dict[str, Entry]) -> list[str]:
    if not comparison:
        return []
    lines = ["Other methods, one-step and free-run fit:"]
    for method, fits in comparison.items():
        if "error" in fits:
            lines.append(f"  {method:15}{fits['error']}")
        else:
            lines.append(f"  {method:15}{percent(fits['one_step']):>9} {percent(fits['free_run']):>9}")
    return lines


def _fit_line(name: str, fit: float | None, meaning: str) -> str:
    return f"  {name:15}{percent(fit):>9}  {meaning}"
