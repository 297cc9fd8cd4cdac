"""A few lines on the terminal, which are drawn anew as the stream goes on."""

import shutil
import sys
import textwrap
import time
from collections import Counter, deque
from collections.abc import Callable
from contextlib import suppress

from recursid.presentation.wording import answer_lines, printable, quantities
from recursid.stream.output.events import Event

_REDRAW = 0.25  # Seconds
_LATEST_EVENTS = 4
MOST_PLANTS_SHOWN = 10
_FIGURES_IN_A_LINE = 3  # The gain, the dead time and the slowest mode of the first path
_COUNTED = {"change": "changes", "rejected": "rejected", "malformed": "malformed", "dropped": "dropped"}
_UP_AND_ERASE = "\x1b[{}F\x1b[J"


class Summary:
    """It is an `Output` that keeps only the latest of what it is given."""

    is_closed = False

    def __init__(self, has_many_plants: bool) -> None:
        self.totals: Callable[[], tuple[int, int]] = lambda: (0, 0)  # The plants, and their samples
        self._has_many_plants = has_many_plants
        self._counts: Counter[str] = Counter()
        self._latest: deque[str] = deque(maxlen=_LATEST_EVENTS)
        self._assessments: dict[str | None, Event] = {}
        self._shown: list[str] = []
        self._drawn_at = 0.0

    def emit(self, event: Event) -> None:
        if event["event"] == "assessment":
            self._assessments[event.get("plant")] = event
        else:
            self._counts[event["event"]] += 1
            self._latest.append(_in_words(event))

    def flush(self) -> None:
        if time.monotonic() - self._drawn_at > _REDRAW:
            self._draw()

    def close(self) -> None:
        self._draw()

    def _draw(self) -> None:
        """The lines are wrapped here and cut to the window, or the cursor could not find their start again."""
        width, height = shutil.get_terminal_size()
        lines = []
        for line in printable(self._lines()):
            lines += textwrap.wrap(line, max(width - 3, 10), subsequent_indent="  ") or [""]
        lines = lines[: max(height - 1, 1)]
        self._drawn_at = time.monotonic()
        if lines != self._shown:
            erase = _UP_AND_ERASE.format(len(self._shown)) if self._shown else ""
            self._shown = lines
            with suppress(OSError):  # The terminal has been closed, and the state must still be saved.
                sys.stdout.write(erase + "\n".join(lines) + "\n")
                sys.stdout.flush()

    def _lines(self) -> list[str]:
        plants, samples = self.totals()
        counts = [f"{words}: {self._counts[kind]:,}" for kind, words in _COUNTED.items()]
        models = self._of_many_plants(plants) if self._has_many_plants else self._of_one_plant()
        latest = ["", *self._latest] if self._latest else []
        return [", ".join([f"Samples: {samples:,}", *counts]), "", *models, *latest]

    def _of_one_plant(self) -> list[str]:
        assessment = self._assessments.get(None)
        if assessment is None:
            return ["There is no assessment yet."]
        verdict = "trusted" if assessment["trusted"] else "NOT trusted"
        return [f"The model at {_moment(assessment)} is {verdict}.", *answer_lines(assessment)]

    def _of_many_plants(self, plants: int) -> list[str]:
        """Those in doubt come first."""
        assessed = sorted(self._assessments.values(), key=lambda each: each["trusted"])
        trusted = sum(each["trusted"] for each in assessed)
        heading = f"Plants: {plants:,}, assessed: {len(assessed):,}, trusted: {trusted:,}"
        return [heading, *map(_in_one_line, assessed[:MOST_PLANTS_SHOWN])]


def _in_one_line(assessment: Event) -> str:
    if not assessment["trusted"]:
        cause, _, _ = assessment["warnings"][0].partition(":")
        return f"  {assessment['plant']}: NOT trusted. {cause}."
    found = quantities(assessment["responses"][0], assessment["time_unit"]) if assessment["responses"] else []
    figures = [f"{each.name.lower()} {each.value}" for each in found[:_FIGURES_IN_A_LINE]]
    return f"  {assessment['plant']}: " + ", ".join(["trusted", *figures])


def _moment(event: Event) -> str:
    return f"sample {event['sample']}" + (f" (time {event['time']})" if "time" in event else "")


def _in_words(event: Event) -> str:
    plant = f"{event['plant']}: " if "plant" in event else ""
    match event["event"]:
        case "change":
            return f"{plant}The plant changed at {_moment(event)}."
        case "rejected":
            values = ", ".join(f"{name} = {value}" for name, value in event["values"].items())
            return f"{plant}Rejected at {_moment(event)}: {values}."
        case "note":
            return plant + event["text"]
    return f"{plant}Line {event['line']} was passed over: {event['reason']}."
