"""The bounds of the set of models that `identify` searches."""

from dataclasses import dataclass, replace

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Numerator

_HIGHEST_ORDER = 8
_HIGHEST_COSTLY_ORDER = 4  # For each of several denominators, or if a fit is slow
_DEAD_TIMES_PER_SEGMENT = 3  # A dead time is at most a third of the longest segment.

# If the input repeats a test cycle, a dead time of almost a cycle would only imitate none.
_SHORTEST_CYCLE = 600  # samples
_REPEATS = 0.5  # The autocorrelation of the input's steps from which it counts as repeating
_SHARE_OF_CYCLE = 0.9  # That a dead time may take


@dataclass(frozen=True)
class ModelSet:
    """Which candidates may be tried. `order` and `dead_times` are the user's, or None if they are to be found."""

    order: int | None = None
    dead_times: list[int] | None = None  # For each input, in samples

    @property
    def free_order(self) -> bool:
        return self.order is None

    @property
    def free_delays(self) -> bool:
        return self.dead_times is None

    def orders(self, costly: bool) -> range:
        """Those that a search goes through. Each starts from the one before, even if the user has fixed the last."""
        highest = _HIGHEST_COSTLY_ORDER if costly else _HIGHEST_ORDER
        return range(1, (self.order or highest) + 1)

    def first_order_delays(self, signals: Signals, source: int) -> range:
        """For input `source`. They include the one sample of the zero-order hold."""
        if self.dead_times is not None:
            delay = self.dead_times[source] + 1
            return range(delay, delay + 1)
        longest_segment = int(np.diff(signals.edges).max())
        longest = min(longest_segment // _DEAD_TIMES_PER_SEGMENT, _within_a_cycle(signals.u[source]))
        return range(longest + 2)

    def delays_near(self, numerator: Numerator, order: int) -> list[float]:
        """Those to try for a numerator over a denominator of this order."""
        if self.dead_times is None:
            delay = numerator.delay
            return sorted({max(delay - 1, 0), delay, delay + 1})
        return [self.with_given_dead_time(numerator, order).delay]

    def with_given_dead_time(self, numerator: Numerator, order: int) -> Numerator:
        if self.dead_times is None:
            return numerator
        dead_time = self.dead_times[numerator.input]
        has_direct_term = numerator.terms > order
        return replace(numerator, delay=dead_time if has_direct_term else dead_time + 1)

    def earlier(self, numerator: Numerator, samples: float) -> Numerator:
        """With less dead time, down to none. One that the user has given stays."""
        if self.dead_times is not None:
            return numerator
        least = min(numerator.delay, 1)
        return replace(numerator, delay=max(numerator.delay - samples, least))

    def earliest(self, numerator: Numerator) -> Numerator:
        return self.earlier(numerator, np.inf)


def _within_a_cycle(u: Array) -> int:
    """The longest dead time that this input can tell from a shorter one."""
    steps = np.diff(u)
    spectrum = np.abs(np.fft.rfft(steps, 2 * len(u))) ** 2
    autocorrelation = np.fft.irfft(spectrum)[: len(steps) // 2]
    repeats = autocorrelation[_SHORTEST_CYCLE:] > _REPEATS * autocorrelation[:1]
    if not repeats.any():
        return len(u)
    cycle = _SHORTEST_CYCLE + int(np.argmax(repeats))
    return int(_SHARE_OF_CYCLE * cycle)
