"""A load on the output that repeats, as the day does. A noise model would describe it only roughly.

The sizes of its sines enter the fit linearly. It is no part of the plant, so no simulation has it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array


class Cycle(NamedTuple):
    frequency: float  # radians a sample
    harmonics: int  # With the fundamental


@lru_cache(maxsize=2)
def cycle_rows(cycle: Cycle | None, samples: int) -> Array:
    if cycle is None:
        return np.zeros((0, samples))
    phases = cycle.frequency * np.outer(1 + np.arange(cycle.harmonics), np.arange(samples))
    return np.vstack([np.cos(phases), np.sin(phases)])
