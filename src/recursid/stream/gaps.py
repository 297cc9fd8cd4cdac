"""Notices a signal that has had no value for long. The estimator bridges such a gap, but learns nothing in it."""

import math

_NOTED_LENGTHS = (100, 1000, 10_000, 100_000)  # Samples


class Gaps:
    def __init__(self, names: list[str]) -> None:
        self._names = names
        self._lengths: dict[str, int] = {}  # Of the gaps that are open

    def take(self, values: list[float]) -> list[tuple[str, int]]:
        """The name and the length of each gap that has just become worth a note."""
        if not self._lengths and not math.isnan(sum(values)):
            return []
        missing = [name for name, value in zip(self._names, values, strict=True) if math.isnan(value)]
        self._lengths = {name: self._lengths.get(name, 0) + 1 for name in missing}
        return [(name, length) for name, length in self._lengths.items() if length in _NOTED_LENGTHS]
