"""Responses as the entries of `summary.json`, and those as words."""

from typing import Any

import numpy as np

from recursid.data.record import Record
from recursid.identification.responses import Response, frequency_and_damping, time_constant

Entry = dict[str, Any]
_ENDLESS = 1e9  # samples


def time_unit(record: Record) -> str | None:
    """None if the log does not say."""
    if record.time_unit:
        return record.time_unit
    if record.time is None:
        return "samples" if record.sample_time == 1 else None
    return "s" if record.time.dtype.kind == "M" else None


def entry(record: Record, response: Response) -> Entry:
    """In the log's units. An interval is None if the method gives none."""
    period = record.sample_time

    def interval(key: Any, factor: float) -> list[float | None] | None:
        if key not in response.intervals:
            return None
        endless = _ENDLESS if key[0] == "time_constant" else np.inf
        low, high = response.intervals[key]
        return [finite(factor * low), finite(factor * high) if high < endless else None]

    lags, oscillations = [], []
    for k in response.modes:
        pole = response.poles[k]
        envelope = {
            "time_constant": finite(period * time_constant(pole)),
            "time_constant_interval": interval(("time_constant", k), period),
        }
        if not pole.imag:
            lags.append(envelope)
            continue
        frequency, damping = frequency_and_damping(pole, pole.conjugate())
        mode = {"frequency": finite(frequency / period), "frequency_interval": interval(("frequency", k), 1 / period)}
        oscillations.append(
            mode | {"damping": finite(damping), "damping_interval": interval(("damping", k), 1)} | envelope
        )
    rate = 1 / period if response.integrates else 1
    numerator, denominator = response.continuous(period)
    return {
        "input": record.input_names[response.input],
        "output": record.output_names[response.output],
        "gain": finite(rate * response.gain),
        "gain_interval": interval("gain", rate),
        "integrates": response.integrates,
        "dead_time": period * response.dead_time,
        "dead_time_interval": interval("dead_time", period),
        "order": len(response.poles),
        "lags": lags,
        "oscillations": oscillations,
        "continuous": {"numerator": list(map(finite, numerator)), "denominator": list(map(finite, denominator))},
    }


def finite(value: Any) -> float | None:
    return float(value) if np.isfinite(value) else None


def quantities(found: Entry, unit: str | None) -> list[tuple[str, str, str]]:
    """The name, the value and the interval of each, as text."""
    time, each = (f" {unit}", unit.removesuffix("s") or unit) if unit else ("", "unit of time")
    each = unit if unit == "ms" else each

    def row(name: str, source: Entry, key: str, suffix: str = "") -> tuple[str, str, str]:
        value, ends = source[key], source[f"{key}_interval"]
        digits = _digits(value, ends)
        return name, _text(value, digits) + suffix, " to ".join(_text(end, digits) for end in ends or ())

    rows = [
        row("Slope (it integrates)", found, "gain", f" per {each}")
        if found["integrates"]
        else row("Gain", found, "gain")
    ]
    rows.append(row("Dead time", found, "dead_time", time))
    rows += [row("Time constant", lag, "time_constant", time) for lag in found["lags"]]
    for mode in found["oscillations"]:
        rows += [row("Natural frequency", mode, "frequency", f" rad per {each}"), row("Damping", mode, "damping")]
    return rows


def _digits(value: float | None, ends: list[float | None] | None) -> int:
    """Enough to tell the ends of the interval apart."""
    if not value or not ends or ends[0] is None or ends[1] is None or ends[0] >= ends[1]:
        return 3
    return int(np.clip(np.log10(abs(value) / (ends[1] - ends[0])) + 2, 3, 5))


def _text(value: float | None, digits: int) -> str:
    return "unbounded" if value is None else format(float(f"{value:.{digits}g}"), "g")
