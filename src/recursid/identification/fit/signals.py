"""The inputs and the one output that are fitted."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from recursid._arrays import Array, Integers

_MANY_SEGMENTS = 8


@dataclass(frozen=True, eq=False)
class Signals:
    """Each is scaled to a deviation of about 1."""

    u: Array  # (inputs, samples), without gaps
    y: Array
    known: np.ndarray  # The samples of y that count
    edges: Integers  # The first sample of each segment, and then the length

    @property
    def samples(self) -> int:
        return len(self.y)

    @property
    def segments(self) -> int:
        return len(self.edges) - 1

    @cached_property
    def n_known(self) -> int:
        return int(self.known.sum())

    @property
    def is_costly(self) -> bool:
        """Whether there are so many gaps or segments that a fit takes several times as long as usual."""
        return self.n_known < self.samples / 2 or self.segments > _MANY_SEGMENTS

    def only(self, samples: np.ndarray) -> "Signals":
        """With y known only within this mask."""
        return replace(self, known=self.known & samples)

    def within(self, window: slice) -> "Signals":
        inner_edges = self.edges[(self.edges > window.start) & (self.edges < window.stop)]
        edges = np.array([window.start, *inner_edges, window.stop]) - window.start
        u = np.ascontiguousarray(self.u[:, window])
        return Signals(u, self.y[window], self.known[window], edges)

    def input_steps(self) -> Array:
        """The change of each input at each sample. The jump from one segment to the next is none."""
        steps = np.diff(self.u, axis=1, prepend=self.u[:, :1])
        steps[:, self.edges[:-1]] = 0
        return steps
