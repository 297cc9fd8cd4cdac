"""Which plant is assessed when. An assessment costs as much as thousands of samples, and changes no estimator."""

import time
from collections.abc import Callable, Iterable

from recursid.stream.plant import Plant

_SHARE = 0.05  # Of the time, for assessments that the user has not asked for by number
_BURST = 1.0  # Seconds. So much of that share can be saved up.
_MOST_AT_THE_END = 30  # Plants. With more, the end of the stream does not wait for a last assessment of each.


class Assessments:
    def __init__(self, are_asked_for: bool) -> None:
        """If the user gave the interval, each assessment is made at its sample. Otherwise, as time allows."""
        self._are_asked_for = are_asked_for
        self._waiting: dict[Plant, None] = {}  # An ordered set
        self._credit = _BURST  # Seconds
        self._credited_at = time.monotonic()

    def request(self, plant: Plant) -> None:
        if self._are_asked_for:
            plant.assess()
        else:
            self.queue([plant])
            self.serve()

    def queue(self, plants: Iterable[Plant]) -> None:
        self._waiting.update(dict.fromkeys(plants))

    def serve(self) -> None:
        """Assess those that have waited longest."""
        while self._waiting and self._has_time():
            plant = next(iter(self._waiting))
            del self._waiting[plant]
            if not plant.is_assessed:
                started = time.monotonic()
                plant.assess()
                self._credit -= time.monotonic() - started

    def finish(self, plants: list[Plant], is_stopped: Callable[[], bool]) -> None:
        if self._are_asked_for or len(plants) <= _MOST_AT_THE_END:
            for plant in plants:
                if not plant.is_assessed and not is_stopped():
                    plant.assess()

    def _has_time(self) -> bool:
        now = time.monotonic()
        self._credit = min(self._credit + _SHARE * (now - self._credited_at), _BURST)
        self._credited_at = now
        return self._credit > 0
