"""Undoes the jumps of a clock, at midnight and for daylight saving, and writes a stamp as the stream does."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from recursid.data.time.units import CLEAN_DIGITS, DAY, HOUR, rounded
from recursid.data.time.zones import some_zone_jumps
from recursid.stream.timing.row import LOCAL_DATE, NUMBER, STOPWATCH, TIME_OF_DAY, ZONED_DATE, Listener

_CYCLES = {TIME_OF_DAY: DAY, STOPWATCH: HOUR}  # The seconds after which such a clock may start again
_LONGEST_STEP = 3.5  # With the hour taken out, the step across a change is at most so many times the one before,
_ALLOWED_PAUSE = 1.0  # or so many seconds.
_ORIGIN = datetime(1970, 1, 1)
_LATEST = 2.5e11  # Seconds either side of 1970, within which Python has dates
_EARLIEST = -6e10
_DIGITS = 16  # Of a stamp that is a number. Unix time in microseconds needs them all.


@dataclass
class Clock:
    kind: str
    previous: float | None = None  # The last stamp, as the stream wrote it
    step: float = 0.0  # The last one that went forward
    offset: float = 0.0  # It is added to each stamp.
    earlier_offset: float = 0.0
    changed_at: float | None = None  # When the offset last changed

    @property
    def is_cyclic(self) -> bool:
        return self.kind in _CYCLES

    def steady(self, stamp: float, listener: Listener) -> float:
        """The stamp on a clock that never jumps."""
        if self.kind in (NUMBER, ZONED_DATE):
            return stamp
        if self.previous is not None:
            if self.is_cyclic:
                self._roll_over(self.previous, stamp)
            else:
                self._follow_daylight_saving(self.previous, stamp, listener)
        self.previous = stamp
        return stamp + self.offset

    def text(self, stamp: float) -> float | str:
        """The reverse of `steady`, for a message."""
        if self.kind == NUMBER:
            short = rounded(stamp, CLEAN_DIGITS)
            return short if rounded(stamp, _DIGITS - 1) == short else stamp
        is_before = self.changed_at is not None and stamp < self.changed_at
        stamp -= self.earlier_offset if is_before else self.offset
        if self.is_cyclic:
            return _clock_text(stamp)
        return _date(stamp).isoformat() + ("" if self.kind == LOCAL_DATE else "Z")

    def _roll_over(self, previous: float, stamp: float) -> None:
        cycle = _CYCLES[self.kind]
        if 0 <= previous < cycle and 0 <= stamp < cycle and abs(stamp - previous) > cycle / 2:
            self._shift(cycle if stamp < previous else -cycle, 0.0)

    def _follow_daylight_saving(self, previous: float, stamp: float, listener: Listener) -> None:
        step = stamp - previous
        longest = max(_LONGEST_STEP * self.step, _ALLOWED_PAUSE)
        is_recent = self.changed_at is not None and abs(stamp + self.offset - self.changed_at) < DAY
        jump = HOUR if step > HOUR else -HOUR
        is_an_hour_off = not 0 < step <= HOUR and 0 < step - jump <= min(longest, HOUR) and self.step <= HOUR
        if is_an_hour_off and not is_recent and some_zone_jumps(_date(previous), _date(stamp), jump):
            listener.note(f"After {_date(previous)} the clock changes for daylight saving. That hour was put right.")
            self._shift(-jump, stamp)
        elif step > 0:
            self.step = step

    def _shift(self, seconds: float, first_stamp: float) -> None:
        self.earlier_offset = self.offset
        self.offset += seconds
        self.changed_at = first_stamp + self.offset


def _date(stamp: float) -> datetime:
    return _ORIGIN + timedelta(seconds=min(max(stamp, _EARLIEST), _LATEST))


def _clock_text(stamp: float) -> str:
    minutes, seconds = divmod(round(abs(stamp), 6), 60)
    hours, minutes = divmod(int(minutes), 60)
    sign = "-" if stamp < 0 else ""
    return f"{sign}{hours:02}:{minutes:02}:{seconds:09.6f}".rstrip("0").rstrip(".")
