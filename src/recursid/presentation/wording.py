"""The entries of an answer in words."""

from typing import NamedTuple

import numpy as np

from recursid.models.paths.entry import Entry

_MOST_PATHS_IN_FULL = 4  # With more, each path gets one line on the terminal,
_QUANTITIES_IN_BRIEF = 3  # with its gain, dead time and slowest mode.

# Significant digits
_LEAST_DIGITS = 3
_MOST_DIGITS = 5
_DIGITS_OF_WIDTH = 2  # That an interval's width gets


class Quantity(NamedTuple):
    name: str
    value: str  # With its unit
    interval: str  # Empty if there is none


def quantities(path: Entry, time_unit: str | None) -> list[Quantity]:
    """Of one entry of "responses"."""
    time = f" {time_unit}" if time_unit else ""
    per_time = f"per {singular(time_unit)}"
    if path.get("integrators") == 2:
        found = [_quantity("Acceleration", path, "gain", f" {per_time} squared")]
    elif path["integrates"]:
        found = [_quantity("Slope (it integrates)", path, "gain", f" {per_time}")]
    else:
        found = [_quantity("Gain", path, "gain")]
    found.append(_quantity("Dead time", path, "dead_time", time))
    for lag in path["lags"]:
        found.append(_quantity("Time constant", lag, "time_constant", time))
    for oscillation in path["oscillations"]:
        found.append(_quantity("Natural frequency", oscillation, "frequency", f" rad {per_time}"))
        found.append(_quantity("Damping", oscillation, "damping"))
    return found


def singular(time_unit: str | None) -> str:
    if not time_unit:
        return "unit of time"
    return "sample" if time_unit == "samples" else time_unit


def answer_lines(entries: Entry) -> list[str]:
    """Each path, and then the warnings."""
    paths = entries["responses"]
    lines = []
    for path in paths:
        heading = f"From {path['input']} to {path['output']}:"
        found = quantities(path, entries["time_unit"])
        if len(paths) > _MOST_PATHS_IN_FULL:
            lines.append(f"{heading} " + ", ".join(map(_in_brief, found[:_QUANTITIES_IN_BRIEF])))
        else:
            lines += [heading, *map(_in_full, found)]
    return lines + [f"Warning: {text}" for text in entries["warnings"]]


def printable(lines: list[str]) -> list[str]:
    """A column's name may hold control characters, which a terminal would act on."""
    cleaned = []
    for line in lines:
        characters = [character if character.isprintable() else " " for character in line]
        cleaned.append("".join(characters).rstrip())
    return cleaned


def _in_full(quantity: Quantity) -> str:
    line = f"  {quantity.name:22}{quantity.value:23}"
    return f"{line} 95 %: {quantity.interval}" if quantity.interval else line


def _in_brief(quantity: Quantity) -> str:
    words = f"{quantity.name.lower()} {quantity.value}"
    return f"{words} ({quantity.interval})" if quantity.interval else words


def _quantity(name: str, entry: Entry, key: str, unit: str = "") -> Quantity:
    value = entry[key]
    ends = entry[f"{key}_interval"] or []
    digits = _digits(value, ends)
    interval = " to ".join(_number(end, digits) for end in ends)
    return Quantity(name, _number(value, digits) + unit, interval)


def _digits(value: float | None, ends: list[float | None]) -> int:
    """Enough to tell the ends of the interval apart."""
    if not value or not ends:
        return _LEAST_DIGITS
    low, high = ends
    if low is None or high is None or low >= high:
        return _LEAST_DIGITS
    digits = np.log10(abs(value) / (high - low)) + _DIGITS_OF_WIDTH
    return int(np.clip(digits, _LEAST_DIGITS, _MOST_DIGITS))


def _number(value: float | None, digits: int) -> str:
    if value is None:
        return "unbounded"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:g}"  # 1230, and not 1.23e+03
