"""One time stamp to a number: its own, or seconds. Dates count from 1970."""

import re
from datetime import UTC, datetime

from recursid.data.formats.cells import LONGEST_SHOWN
from recursid.data.formats.time_patterns import COLON_STAMP
from recursid.data.time.units import FIELD_LIMIT, has_fraction, seconds_of
from recursid.stream.reading.malformed import Malformed
from recursid.stream.timing.row import LOCAL_DATE, PATIENCE, STOPWATCH, TIME_OF_DAY, ZONED_DATE

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_FIRST_SHORT_YEAR = 1969  # As POSIX reads a year of two digits
_DATE = re.compile(
    r"(?P<first>\d{4}|\d\d?|[a-z]{3,9})(?P<mark>[-/. ])(?P<second>\d\d?|[a-z]{3,9}),?[-/. ](?P<third>\d{4}|\d\d?)"
    r"(?:,?[ t]+(?P<hour>\d\d?)(?P<rest>:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(?P<half>[ap]m)?"
    r" ?(?:utc|gmt|z)?(?P<offset>[-+]\d\d(?::?\d\d)?)?)?",
    re.ASCII,
)


class Stamps:
    """Each method gives the stamp and its kind, or None for a cell that is no such stamp."""

    def __init__(self, day_first: bool | None) -> None:
        self.day_first = day_first  # The first date that shows the order sets it.
        self._ambiguous = 0  # Dates in succession

    def of_date(self, cell: str) -> tuple[float, str] | None:
        try:
            date = datetime.fromisoformat(cell)
        except ValueError:
            rewritten = self._rewritten(cell.lower())
            if rewritten is None:
                return None
            date = rewritten
        self._ambiguous = 0
        if date.tzinfo is None:
            return date.replace(tzinfo=UTC).timestamp(), LOCAL_DATE
        return date.timestamp(), ZONED_DATE

    @staticmethod
    def of_clock(cell: str, in_minutes: bool) -> tuple[float, str] | None:
        """Such as 12:30:05. `in_minutes` says whether two fields are minutes and seconds."""
        if not COLON_STAMP.fullmatch(cell):
            return None
        _, *later_fields = cell.replace(",", ".").split(":")
        if max(map(float, later_fields)) >= FIELD_LIMIT:
            return None
        in_minutes = in_minutes or (len(later_fields) == 1 and has_fraction(cell))
        return seconds_of(cell, in_minutes), STOPWATCH if in_minutes else TIME_OF_DAY

    def _rewritten(self, cell: str) -> datetime | None:
        """A date that is not in the form of ISO 8601, such as 31.01.2024 8:00 or Jan 31, 2024 8:00 AM."""
        parts = _DATE.fullmatch(cell)
        if parts is None:
            return None
        hour = int(parts["hour"] or 0)
        if parts["half"]:
            hour = hour % 12 + (12 if parts["half"] == "pm" else 0)
        zone = parts["offset"] or ("Z" if cell.endswith(("utc", "gmt", "z")) else "")
        time = f"{hour:02}{parts['rest'] or ':00'}{zone}"

        readings = {}
        for day_first, (year, month, day) in self._orders(parts).items():
            try:
                readings[day_first] = datetime.fromisoformat(f"{_year(year)}-{_month(month):02}-{int(day):02}T{time}")
            except ValueError:
                continue
        if len(readings) > 1:
            self._ambiguous += 1
            error = ValueError if self._ambiguous > PATIENCE else Malformed  # One such stamp may be a torn line.
            raise error(
                f"{cell[:LONGEST_SHOWN]!r} may have the day or the month first; give --day-first or --no-day-first"
            )
        if not readings:
            return None
        ((day_first, date),) = readings.items()
        if day_first is not None:
            self.day_first = day_first
        return date

    def _orders(self, parts: re.Match[str]) -> dict[bool | None, tuple[str, str, str]]:
        """Each possible year, month and day, by whether it has the day first. None is for a form with one order."""
        first, second, third = parts.group("first", "second", "third")
        if first.isalpha():
            return {None: (third, first, second)}
        if len(first) == 4:
            return {None: (first, second, third)}
        if second.isalpha() or (parts["mark"] == "." and self.day_first is None):
            return {None: (third, second, first)}
        orders: dict[bool | None, tuple[str, str, str]] = {True: (third, second, first), False: (third, first, second)}
        return orders if self.day_first is None else {self.day_first: orders[self.day_first]}


def _year(field: str) -> int:
    if len(field) == 4:
        return int(field)
    return _FIRST_SHORT_YEAR + (int(field) - _FIRST_SHORT_YEAR) % 100


def _month(field: str) -> int:
    return int(field) if field.isdecimal() else _MONTHS.index(field[:3]) + 1
