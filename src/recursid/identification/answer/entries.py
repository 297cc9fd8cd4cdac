"""An answer in the log's units, as `summary.json` has it. A number that is not finite is None."""

from typing import Any

import numpy as np

from recursid.data.record import Record
from recursid.identification.answer.answer import Answer
from recursid.identification.check.finding import Finding
from recursid.identification.check.simulation import fits_entry
from recursid.identification.export.actuator_entry import actuator_entry
from recursid.identification.paths.poles import frequency_and_damping, time_constant
from recursid.identification.paths.response import Response

Entry = dict[str, Any]
_ENDLESS = 1e9  # Samples. An interval of a time constant that reaches past this has no upper end.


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


def finite(value: Any) -> float | None:
    return float(value) if np.isfinite(value) else None


def response_entry(record: Record, response: Response) -> Entry:
    """An interval is None if the method gives none."""
    period = record.sample_time
    gain_unit = period**-response.integrators
    lags = [k for k in response.modes if not response.poles[k].imag]
    oscillations = [k for k in response.modes if response.poles[k].imag]
    numerator, denominator = response.continuous(period)
    return {
        "input": record.input_names[response.input],
        "output": record.output_names[response.output],
        "gain": finite(gain_unit * response.gain),
        "gain_interval": _interval(response, "gain", gain_unit),
        "integrates": response.integrates,
        "integrators": response.integrators,
        "dead_time": period * response.dead_time,
        "dead_time_interval": _interval(response, "dead_time", period),
        "order": len(response.poles),
        "lags": [_lag_entry(response, k, period) for k in lags],
        "oscillations": [_oscillation_entry(response, k, period) for k in oscillations],
        "continuous": {"numerator": list(map(finite, numerator)), "denominator": list(map(finite, denominator))},
    }


def _with_actuator(answer: Answer, response: Response) -> Entry:
    actuator = answer.plant and answer.plant.outputs[response.output].actuators.get(response.input)
    return response_entry(answer.record, response) | {"actuator": actuator and actuator_entry(actuator)}


def _lag_entry(response: Response, k: int, period: float) -> Entry:
    return {
        "time_constant": finite(period * time_constant(response.poles[k])),
        "time_constant_interval": _interval(response, ("time_constant", k), period, endless=_ENDLESS),
    }


def _oscillation_entry(response: Response, k: int, period: float) -> Entry:
    pole = response.poles[k]
    frequency, damping = frequency_and_damping(pole, pole.conjugate())
    return {
        "frequency": finite(frequency / period),
        "frequency_interval": _interval(response, ("frequency", k), 1 / period),
        "damping": finite(damping),
        "damping_interval": _interval(response, ("damping", k), 1),
        **_lag_entry(response, k, period),  # Of its envelope
    }


def _interval(response: Response, key: Any, unit: float, endless: float = np.inf) -> list[float | None] | None:
    if key not in response.intervals:
        return None
    low, high = response.intervals[key]
    upper_end = finite(unit * high) if high < endless else None
    return [finite(unit * low), upper_end]


def _finding_entry(finding: Finding) -> Entry:
    rows = [list(stretch) for stretch in finding.rows]
    return {"kind": finding.kind, "text": finding.text, "doubts_model": finding.doubts_model, "rows": rows}
