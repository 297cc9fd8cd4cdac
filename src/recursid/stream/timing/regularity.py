"""Whether the latest steps are even, but for a little jitter and for skipped samples."""

import math
from dataclasses import dataclass

from recursid.data.time.period import MOST_DRIFT, MOST_JITTER, SAME_PERIOD, WINDOW
from recursid.data.time.resampling import LOCAL_WINDOW

# Steps cease to be even past the first of each pair, and are even again under the second.
_ODD_SHARES = (0.3, 0.1)
_DRIFTS = (MOST_DRIFT, SAME_PERIOD)
_SKIPPING_SHARES = (0.9, 0.7)


@dataclass(slots=True)
class Regularity:
    """Running means over about a window of steps."""

    odd: float = 0.0  # The share of steps that are no whole number of periods
    drift: float = 0.0  # Their mean error, in periods
    skipping: float = 0.0  # The share of steps that skip a sample
    skips_in_a_row: int = 0

    def add(self, step: float, weight: float = 1 / WINDOW) -> None:
        """`step` is in periods."""
        whole = round(step) or 1
        error = (step - whole) / math.sqrt(whole)  # Independent errors of n periods add up to √n.
        self.odd += weight * ((abs(error) > MOST_JITTER) - self.odd)
        self.drift += weight * (error - self.drift)
        self.skipping += weight * ((whole > 1) - self.skipping)
        self.skips_in_a_row = self.skips_in_a_row + 1 if whole > 1 else 0
        if self.skips_in_a_row >= LOCAL_WINDOW:  # The rate has fallen.
            self.skipping = 1.0

    def is_even(self, strictly: bool) -> bool:
        return (
            self.odd < _ODD_SHARES[strictly]
            and abs(self.drift) < _DRIFTS[strictly]
            and self.skipping < _SKIPPING_SHARES[strictly]
        )
