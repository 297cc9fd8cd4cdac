"""Draws from the ranges in the settings. A range is [low, high], or one number to fix the value."""

from typing import Any

import numpy as np
from numpy.random import Generator

from recursid._arrays import count, fraction, positive

Range = float | list[float]


class Infeasible(Exception):
    """The draws do not go together, such as an unstable plant and no controller. The seed draws again."""


def uniform(name: str, span: Range, rng: Generator) -> float:
    low, high = _ends(name, span)
    return rng.uniform(positive(name, low, or_zero=True), positive(name, high, or_zero=True))


def share(name: str, span: Range, rng: Generator) -> float:
    low, high = _ends(name, span)
    return rng.uniform(fraction(name, low), fraction(name, high))


def log_uniform(name: str, span: Range, rng: Generator) -> float:
    low, high = _ends(name, span)
    ratio = positive(name, high) / positive(name, low)
    return low * ratio ** rng.random()


def whole(name: str, span: Range, rng: Generator, least: int = 0, most: int | None = None) -> int:
    low, high = _ends(name, span)
    return int(rng.integers(count(name, low, least, most), count(name, high, least, most) + 1))


def happens(name: str, chance: float, rng: Generator) -> bool:
    if positive(name, chance, or_zero=True) > 1:
        raise ValueError(f"{name} is a chance, so it must be at most 1, got {chance}")
    return rng.random() < chance


def either_sign(rng: Generator) -> float:
    return float(np.where(rng.random() < 0.5, -1, 1))


def _ends(name: str, span: Any) -> tuple[Any, Any]:
    ends = span if isinstance(span, list) else [span, span]
    if len(ends) != 2 or not all(isinstance(end, int | float) for end in ends) or ends[0] > ends[1]:
        raise ValueError(f"{name} must be a number or [low, high], got {span!r}")
    return ends[0], ends[1]
