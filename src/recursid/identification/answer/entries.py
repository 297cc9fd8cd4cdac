"""An answer in the log's units, as `summary.json` has it."""

from recursid.data.record import Record
from recursid.identification.answer.answer import Answer
from recursid.identification.check.finding import Finding
from recursid.identification.check.simulation import fits_entry
from recursid.identification.export.actuator_entry import actuator_entry
from recursid.models.paths.entry import Entry, path_entry
from recursid.models.paths.response import Response


def answer_entries(answer: Answer) -> Entry:
    """The part of the summary that is printed first."""
    return {
        "responses": [_with_actuator(answer, response) for response in answer.responses],
        "time_unit": time_unit(answer.record),
        "warnings": [finding.text for finding in answer.findings],
        "diagnosis": [_finding_entry(finding) for finding in answer.findings],
    }


def validation_entry(answer: Answer) -> Entry:
    record = answer.record
    entry: Entry = {"seen_samples": [answer.seen.start, answer.seen.stop - 1]}
    if answer.seen_fits is not None:
        entry["seen"] = fits_entry(record, answer.seen_fits)

    entry["unseen"] = None
    if held_back := answer.held_back:
        entry["unseen"] = {
            "samples": [held_back.first, len(record.y) - 1],
            "restarted": any(output.restarted for output in held_back.outputs),
            **fits_entry(record, [output.fit for output in held_back.outputs]),
        }

    entry["other"] = None
    if second := answer.second_log:
        entry["other"] = {"file": second.file, **fits_entry(record, second.fits)}
    return entry


def time_unit(record: Record) -> str | None:
    """None if the log does not say."""
    if record.time_unit:
        return record.time_unit
    if record.time is None:
        return "samples" if record.sample_time == 1 else None
    has_dates = record.time.dtype.kind == "M"
    return "s" if has_dates else None


def response_entry(record: Record, response: Response) -> Entry:
    input_name = record.input_names[response.input]
    return path_entry(response, record.sample_time, input_name, record.output_names[response.output])


def _with_actuator(answer: Answer, response: Response) -> Entry:
    actuator = answer.plant and answer.plant.outputs[response.output].actuators.get(response.input)
    return response_entry(answer.record, response) | {"actuator": actuator and actuator_entry(actuator)}


def _finding_entry(finding: Finding) -> Entry:
    rows = [list(stretch) for stretch in finding.rows]
    return {"kind": finding.kind, "text": finding.text, "doubts_model": finding.doubts_model, "rows": rows}
