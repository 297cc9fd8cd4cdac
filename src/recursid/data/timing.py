"""The sample time, from a column of numbers or dates."""

import re
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from recursid._arrays import Array
from recursid.data.columns import Columns
from recursid.data.numbers import as_text, is_number, to_numbers

_JITTER = 0.25  # The share of the sample time by which one step may be off,
_DRIFT, _STRETCH = 0.05, 50  # and by which the mean over this many steps may be.
_MOST_FILLED = 10  # The grid may be this many times as long as the file.


class Timing(NamedTuple):
    sample_time: float
    positions: np.ndarray  # Of each row, on the even grid
    time: np.ndarray  # Of each sample on the grid
    notes: list[str]


def timing(column: pd.Series, table: Columns, decimal: str | None) -> Timing:
    if len(column) < 2:
        raise ValueError("there is only one row")
    found, failures = [], []
    for seconds, origin in _readings(column, table, decimal):
        try:
            found.append(_on_grid(seconds, origin, table))
        except ValueError as error:
            failures.append(error)
    if not found:
        raise failures[0]
    found.sort(key=lambda each: len(each.time))
    if len(found) > 1 and len(found[0].time) == len(found[1].time) and found[0].sample_time != found[1].sample_time:
        raise ValueError(
            f"{table.place(0)}: {column.iloc[0]!r} may have the day or the month first; write year-month-day"
        )
    return found[0]


def _readings(column: pd.Series, table: Columns, decimal: str | None) -> list[tuple[Array, np.datetime64 | None]]:
    """The stamps as numbers, with the date of zero if they are dates. Dates may read in two ways."""
    if column.dtype.kind in "mM":
        options = [column]
    else:
        cells = as_text(column) if column.dtype.kind not in "biuf" else None
        if cells is None or all(map(is_number, cells.dropna().iloc[:1])):
            return [(to_numbers([column], table, decimal)[0], None)]
        options = _dates(cells, table)
    readings: list[tuple[Array, np.datetime64 | None]] = []
    for stamps in options:
        if stamps.dtype.kind == "m":
            readings.append((stamps.dt.total_seconds().to_numpy(float), None))
        else:
            dates = pd.to_datetime(stamps, utc=True).dt.tz_localize(None).to_numpy("datetime64[us]")
            readings.append(((dates - dates[0]) / np.timedelta64(1, "s"), dates[0]))
    return readings


def _dates(cells: pd.Series, table: Columns) -> list[pd.Series]:
    cells = cells.str.replace(r"(:\d\d),(\d)", r"\1.\2", regex=True)
    first = cells.dropna().iloc[0]
    with warnings.catch_warnings(action="ignore"):
        if cells.iloc[:1].str.fullmatch(r"\d+:\d\d(:\d\d(\.\d+)?)?").all():
            options = [pd.to_timedelta(cells.str.replace(r"^(\d+:\d\d)$", r"\1:00", regex=True), errors="coerce")]
        elif re.match(r"\d{4}-", first):
            options = [pd.to_datetime(cells, format="ISO8601", utc=True, errors="coerce")]
        else:
            orders = (False,) if first[:4].isdecimal() else (False, True)
            forms = {day_first: guess_datetime_format(first, day_first) or "mixed" for day_first in orders}
            options = [
                pd.to_datetime(cells, format=form, dayfirst=day_first, utc=True, errors="coerce")
                for day_first, form in forms.items()
            ]
    unread = [(option.isna() & cells.notna()).to_numpy() for option in options]
    if all(each.any() for each in unread):
        row = max(int(each.argmax()) for each in unread)
        raise ValueError(
            f"{table.place(row)}: {cells.iloc[row][:40]!r} in column {cells.name!r} is not a time like the others"
        )
    return [option for option, each in zip(options, unread, strict=True) if not each.any()]


def _on_grid(stamps: Array, origin: np.datetime64 | None, table: Columns) -> Timing:
    if np.isnan(stamps).any():
        raise ValueError(f"{table.place(int(np.isnan(stamps).argmax()))}: the time stamp is missing")
    spans = np.diff(stamps)
    if (spans <= 0).any():
        row = int((spans <= 0).argmax())
        raise ValueError(f"{table.place(row + 1)}: the time stamp {'repeats' if spans[row] == 0 else 'goes backwards'}")
    typical = np.percentile(spans, 40, method="lower")
    period = spans[np.abs(spans / typical - 1) < 0.5].mean()
    steps = np.maximum(np.round(spans / period), 1)
    if steps.sum() > _MOST_FILLED * len(stamps):
        row = int(spans.argmax())
        raise ValueError(
            f"{table.place(row + 1)}: time jumps by {spans[row]:.6g}, far more than the record spans; split it there"
        )
    errors = (spans / period - steps) / np.sqrt(steps)
    drift, skips = (np.convolve(each, np.ones(_STRETCH))[: len(spans)] for each in (errors, steps > 1))
    for row in np.flatnonzero((np.abs(errors) > _JITTER) | (np.abs(drift) > _DRIFT * _STRETCH) | (skips == _STRETCH))[
        :1
    ]:
        raise ValueError(
            f"{table.place(row + 1)}: the sampling is uneven: a step of {spans[row]:.6g} where {period:.6g} is usual; "
            "resample the record, or leave out the time column"
        )
    positions = np.append(0, np.cumsum(steps)).astype(int)
    time, notes = np.interp(np.arange(positions[-1] + 1), positions, stamps), []
    if len(time) > len(stamps):
        first = table.place(int(np.argmax(steps > 1)) + 1)
        notes.append(f"{len(time) - len(stamps)} skipped samples became gaps, the first before {first}.")
    if np.abs(errors).max() > 0.02:
        notes.append(f"The time steps jitter by up to {100 * np.abs(errors).max():.0f} %, and are taken as even.")
    if origin is not None:
        time = origin + np.round(1e6 * time).astype("timedelta64[us]")
    return Timing(float(f"{(stamps[-1] - stamps[0]) / positions[-1]:.12g}"), positions, time, notes)
