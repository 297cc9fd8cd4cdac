"""Stamps with their values, on their way to the grid."""

from dataclasses import dataclass

import numpy as np

from recursid._arrays import Array, Integers
from recursid.data.formats.table import RawTable
from recursid.data.time.clock import Clock


@dataclass(frozen=True)
class Stamped:
    """Signals that share their stamps. NaN is a gap."""

    stamps: Array
    values: Array  # (rows, signals)
    rows: Integers  # Where each is in the table

    def __getitem__(self, which: slice | np.ndarray) -> "Stamped":
        return Stamped(self.stamps[which], self.values[which], self.rows[which])


@dataclass(frozen=True)
class Experiment:
    """A stretch of a log in which time rises. The inputs come before the outputs.

    A wide log, with a column for each signal, has one part for all of them. The long format has a part for each.
    """

    parts: list[Stamped]
    n_inputs: int
    clock: Clock | None
    table: RawTable

    @property
    def is_wide(self) -> bool:
        return len(self.parts) == 1

    @property
    def scale(self) -> float:
        """From a difference of stamps to the unit of the sample time."""
        return self.clock.scale if self.clock else 1.0

    def output_parts(self) -> list[Stamped]:
        """The parts that hold an output and are not empty."""
        parts = self.parts if self.is_wide else self.parts[self.n_inputs :]
        return [part for part in parts if len(part.stamps) > 0]

    def extent(self) -> tuple[float, float]:
        """The first and the last stamp of the outputs."""
        parts = self.output_parts()
        first = min(part.stamps[0] for part in parts)
        last = max(part.stamps[-1] for part in parts)
        return first, last
