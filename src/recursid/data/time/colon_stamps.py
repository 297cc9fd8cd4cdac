"""Stamps without a date, such as 12:30:05, 12:30 and 00:00.5. Two fields are hours:minutes or minutes:seconds."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from recursid._arrays import Array
from recursid.data.formats.table import RawTable, unreadable_stamp
from recursid.data.formats.time_patterns import COLON_STAMP, heading_has_fraction, heading_in_minutes
from recursid.data.time.clock import Clock
from recursid.data.time.rollover import rolls_over
from recursid.data.time.units import DAY, FIELD_LIMIT, FORMS, HOUR, MINUTE, has_fraction


class Reading(NamedTuple):
    seconds: Array  # NaN where a cell is no such stamp
    in_minutes: bool = False  # Whether two fields are minutes and seconds
    cycle: float = DAY  # After so many seconds, the stamps may start again.
    guessed: bool = False  # Whether nothing showed what two fields are


def clock_of_colon_stamps(cells: pd.Series, table: RawTable, form: str | None, column_unit: str | None) -> Clock:
    reading = read_stamps(cells, heading_of(cells, table), form, column_unit)
    unread = np.isnan(reading.seconds)
    if unread.any():
        raise unreadable_stamp(cells, int(unread.argmax()), table)
    note = _note_on_guess(cells, reading.in_minutes) if reading.guessed else None
    return Clock(
        str(cells.name),
        reading.seconds,
        "s",
        note=note,
        of_day=True,
        in_minutes=reading.in_minutes,
        cycle=reading.cycle,
    )


def _note_on_guess(cells: pd.Series, in_minutes: bool) -> str:
    taken = f"Stamps such as {cells.iloc[0]} in column {cells.name!r} were taken as"
    if in_minutes:
        return f"{taken} minutes:seconds. If they are hours:minutes, give --time-unit hh:mm."
    return f"{taken} hours:minutes. If they are minutes:seconds, give --time-unit mm:ss."


def heading_of(column: pd.Series, table: RawTable) -> str:
    """The column's name with its cell in the row of units. Either may say mm:ss."""
    unit = table.units.get(str(column.name), "")
    return f"{column.name} ({unit})"


def read_stamps(cells: pd.Series, heading: str, form: str | None, column_unit: str | None) -> Reading:
    """`form` is the user's key of `FORMS`, if any. docs/logs.md has the order of the evidence as a table."""
    by_heading = heading_in_minutes(heading)
    if by_heading and heading_has_fraction(heading):
        cells = cells.str.replace(r"^(\d+:\d\d):(\d\d\d?)$", r"\1.\2", regex=True)
    as_hours, as_minutes, two_fields = _both_readings(cells)
    if np.isnan(as_hours).any() or not two_fields.any():
        return Reading(as_hours, in_minutes=bool(by_heading))

    # Where stamps of two fields meet those of three, the right reading has no jump.
    joints = np.flatnonzero(two_fields[1:] != two_fields[:-1])
    if len(joints) > 0:
        if _jumps_at(joints, as_minutes) < _jumps_at(joints, as_hours):
            return Reading(as_minutes, in_minutes=True)
        third_fields = as_hours[~two_fields] % MINUTE
        if third_fields.any():
            return Reading(as_hours)
        as_minutes = as_hours / MINUTE  # A spreadsheet turns a typed 24:30 into 24:30:00.

    in_minutes = FORMS.get(form or "", by_heading)
    if in_minutes is None:
        in_minutes = _shown_by_stamps(cells[two_fields], as_hours, as_minutes, column_unit)
    guessed = in_minutes is None
    if guessed:
        in_minutes = column_unit in ("s", "min")
    if not in_minutes:
        return Reading(as_hours, False, DAY, guessed)
    cycle = HOUR if as_minutes.max() < HOUR else DAY
    return Reading(as_minutes, True, cycle, guessed)


def _jumps_at(joints: np.ndarray, seconds: Array) -> float:
    return np.abs(np.diff(seconds)[joints]).sum()


def _shown_by_stamps(cells: pd.Series, as_hours: Array, as_minutes: Array, column_unit: str | None) -> bool | None:
    """True for minutes and seconds, False for hours and minutes, and None if nothing shows which."""
    if has_fraction("".join(cells)) or rolls_over(as_minutes, HOUR):
        return True
    if column_unit == "h" or rolls_over(as_hours, DAY):
        return False
    return None


def _both_readings(cells: pd.Series) -> tuple[Array, Array, np.ndarray]:
    """The seconds if two fields are hours:minutes, those if they are minutes:seconds, and which stamps have two."""
    stamps = cells.where(cells.str.fullmatch(COLON_STAMP.pattern))
    stamps = stamps.str.replace(",", ".", regex=False)
    negative = stamps.str.startswith("-").to_numpy(bool, na_value=False)
    sign = np.where(negative, -1.0, 1.0)
    two_fields = ~stamps.str.contains(":.*:").to_numpy(bool, na_value=True)
    padded = stamps.mask(two_fields, stamps + ":0")
    first = _field(padded, 1)
    second = _field(padded, 2)
    third = _field(padded, 3)

    as_hours = sign * (first * HOUR + second * MINUTE + third)
    as_hours[np.maximum(second, third) >= FIELD_LIMIT] = np.nan
    with_days = cells.str.match(r"\d+ days?\b").to_numpy(bool)  # As Python and pandas write a long duration
    as_hours[with_days] = pd.to_timedelta(cells[with_days], errors="coerce").dt.total_seconds()
    as_minutes = np.where(two_fields, sign * (first * MINUTE + second), as_hours)
    return as_hours, as_minutes, two_fields


def _field(stamps: pd.Series, place: int) -> Array:
    field = stamps.str.replace(r"^-?([^:]+):([^:]+):([^:]+)$", rf"\{place}", regex=True)
    return field.astype("float64[pyarrow]").to_numpy(float, na_value=np.nan)
