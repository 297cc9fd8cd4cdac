"""A fitted actuator in the log's units."""

from dataclasses import dataclass

import numpy as np

from recursid._arrays import Array, Integers
from recursid.identification.fit.actuators import Linear


@dataclass(frozen=True)
class Actuator:
    scaled: Linear  # Of (u - origin) / scale
    origin: float
    scale: float

    def level(self, scaled: float) -> float:
        return self.origin + self.scale * scaled

    def acting(self, u: Array, edges: Integers | None = None) -> Array:
        """Each segment starts at rest under its first input."""
        edges = np.array([0, len(u)]) if edges is None else edges
        return self.origin + self.scale * self.scaled.acting((u - self.origin) / self.scale, edges)

    @property
    def travel(self) -> tuple[float, float]:
        low, high = self.scaled.travel
        return self.level(low), self.level(high)
