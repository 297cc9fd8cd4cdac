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
_EARLIEST = -6e10  # Seconds from 1970, within which Python has dates
_LATEST = 2.5e11
_DIGITS = 16  # Of a stamp that is a number. Unix time in microseconds needs them all.


@dataclass
class SteadyClock:
    kind: str
    previous: float | None = None  # The last stamp, as the stream wrote it
    latest: float = 0.0  # The same on the steady clock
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
        self.latest = stamp + self._offset_of(stamp)
        return self.latest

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

    def _offset_of(self, stamp: float) -> float:
        """A row that comes again may be from before the last change, or from the hour that came twice."""
        if self.is_cyclic or self.changed_at is None:
            return self.offset
        hour_of_change = (self.changed_at - self.offset) // HOUR
        if stamp // HOUR == hour_of_change and self.offset > self.earlier_offset:
            return min(self.offset, self.earlier_offset, key=lambda offset: abs(stamp + offset - self.latest))
        return self.earlier_offset if stamp // HOUR < hour_of_change else self.offset

    def _roll_over(self, previous: float, stamp: float) -> None:
        cycle = _CYCLES[self.kind]
        if 0 <= previous < cycle and 0 <= stamp < cycle and abs(stamp - previous) > cycle / 2:
            self._shift(cycle if stamp < previous else -cycle, 0.0)

    def _follow_daylight_saving(self, previous: float, stamp: float, listener: Listener) -> None:
        step = stamp - previous
        if 0 < step <= HOUR:
            self.step = step
        elif self._may_be_a_change(step, stamp):
            jump = HOUR if step > 0 else -HOUR
            if some_zone_jumps(_date(previous), _date(stamp), jump):
                listener.note(
                    f"After {_date(previous)} the clock changes for daylight saving. That hour was put right."
                )
                self._shift(-jump, stamp)

    def _may_be_a_change(self, step: float, stamp: float) -> bool:
        """In spring the step is an ordinary one and an hour. In autumn it goes back, even if there was a pause."""
        if self.step == 0 or (self.changed_at is not None and abs(stamp + self.offset - self.changed_at) < DAY):
            return False
        longest = min(max(_LONGEST_STEP * self.step, _ALLOWED_PAUSE), HOUR)
        if step > 0:
            return step - HOUR <= longest
        return step > -HOUR and (step < -longest or step + HOUR <= longest)

    def _shift(self, seconds: float, first_stamp: float) -> None:
        self.earlier_offset = self.offset
        self.offset += seconds
        self.changed_at = self.latest = first_stamp + self.offset


def _date(stamp: float) -> datetime:
    return _ORIGIN + timedelta(seconds=min(max(stamp, _EARLIEST), _LATEST))


def _clock_text(stamp: float) -> str:
    minutes, seconds = divmod(round(abs(stamp), 6), 60)
    hours, minutes = divmod(int(minutes), 60)
    sign = "-" if stamp < 0 else ""
    return f"{sign}{hours:02}:{minutes:02}:{seconds:09.6f}".rstrip("0").rstrip(".")
