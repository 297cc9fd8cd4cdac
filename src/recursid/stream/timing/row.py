"""What the steps of a timeline hand on, and whom they tell."""

from dataclasses import dataclass
from typing import Protocol

# The kinds of stamp
NUMBER = "number"
ZONED_DATE = "date with a zone"
LOCAL_DATE = "date without a zone"
TIME_OF_DAY = "time of day"
STOPWATCH = "time in minutes and seconds"

PATIENCE = 3  # The rows that must follow a jump in time, before it is believed
LONGEST_GAP = 10_000  # Samples. After a longer one, another experiment starts.


@dataclass(slots=True)
class Row:
    stamp: float
    values: list[float]  # The inputs, then the outputs. NaN is a gap.
    line: int


class Listener(Protocol):
    def take_sample(self, stamp: float | None, values: list[float]) -> None: ...

    def start_experiment(self) -> None:
        """The next sample does not follow on from the last."""

    def note(self, text: str) -> None: ...

    def drop(self, row: Row, reason: str) -> None: ...
