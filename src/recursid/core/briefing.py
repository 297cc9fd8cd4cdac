"""What `recursid identify` tells a method, which turns that into settings of its own in `_from_briefing`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from recursid._arrays import Array

HORIZON = 10  # Of the subspace methods
_MOST_STATES = 10


@dataclass(frozen=True)
class Briefing:
    """`u` and `y` are the leading part of the record. A recursive method takes from them only their units."""

    method: str
    degree: int
    u: Array
    y: Array
    sample_time: float
    forgetting: float = 1.0

    @property
    def sizes(self) -> dict[str, Any]:
        return {"n_inputs": self.u.shape[1], "n_outputs": self.y.shape[1], "sample_time": self.sample_time}

    @property
    def order(self) -> int:
        return min(self.degree * self.y.shape[1], _MOST_STATES)

    @property
    def diffuse(self) -> float:
        """A prior variance, relative to that of the noise, that is wide in the units of the record."""
        return float(1e4 / min(_spreads(np.hstack([self.u, self.y])).min() ** 2, 1))

    @property
    def noise(self) -> Array:
        """A guess at each output's deviation of noise. Nothing is known of its colour."""
        return _spreads(np.diff(self.y, axis=0))


def _spreads(signals: Array) -> Array:
    """Each channel's standard deviation, or 1 if it has none."""
    spreads = np.ma.masked_invalid(signals).std(axis=0).filled(0)
    return np.where(spreads > 0, spreads, 1)
