"""What a discrete pole means in continuous time. Times are in samples, and an argument may be an array."""

from typing import Any

import numpy as np


def time_constant(pole: Any) -> Any:
    """Of the envelope, for a complex pole. It is negative if the mode grows."""
    with np.errstate(divide="ignore"):
        return -1 / np.log(np.abs(pole))


def frequency_and_damping(first: Any, second: Any) -> tuple[Any, Any]:
    """Of two poles as one mode s² + 2 ζ ω s + ω². They may be real, and the damping is then 1 or more."""
    with np.errstate(all="ignore"):
        s1 = np.log(first + 0j)
        s2 = np.log(second + 0j)
        frequency = np.sqrt(np.abs(s1 * s2))
        damping = -(s1 + s2).real / (2 * frequency)
    return frequency, damping


def slowest_first(poles: np.ndarray) -> np.ndarray:
    """Of a complex pair, the upper one comes first."""
    poles = np.asarray(poles, complex)
    return poles[np.lexsort((-poles.imag, -np.abs(poles)))]
