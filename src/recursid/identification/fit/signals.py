"""The inputs and the one output that are fitted."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.signal import periodogram

from recursid._arrays import Array, Integers

# No linear model of a real plant is more exact than this share of y's deviation. So the likelihood is taken as if white
# noise of that size lay on y. That keeps a fit from chasing rounding, or the kinks of an interpolated signal.
FLOOR = 0.01
DEAD_TIMES_PER_SEGMENT = 3  # A dead time is at most a third of the longest segment.
_UNEXCITED = 0.005  # The share of the power that may lie above the bandwidth
_TAPER = 0.05  # The share of the record at its ends that is faded, so that they leak no power


@dataclass(frozen=True, eq=False)
class Signals:
    """Each is scaled to a deviation of about 1."""

    u: Array  # (inputs, samples), without gaps
    y: Array  # With straight lines where it is not known
    known: np.ndarray  # The samples of y that count
    edges: Integers  # The first sample of each segment, and then the length
    setpoints: Array  # (set points, samples), without gaps. There may be none.

    @property
    def samples(self) -> int:
        return len(self.y)

    @property
    def segments(self) -> int:
        return len(self.edges) - 1

    @cached_property
    def n_known(self) -> int:
        return int(self.known.sum())

    @cached_property
    def recent_rows(self) -> dict[object, Array]:
        """Those of `regressors.group_rows`, the oldest first. A search changes one group, and reuses the others."""
        return {}

    @cached_property
    def floor(self) -> Array:
        """White noise of the size `FLOOR`. It is whitened beside y and never added to it, so it moves no estimate."""
        return FLOOR * np.random.default_rng(0).choice([-1.0, 1.0], self.samples)

    @cached_property
    def longest_dead_time(self) -> int:
        return int(np.diff(self.edges).max()) // DEAD_TIMES_PER_SEGMENT

    @cached_property
    def bandwidth(self) -> float:
        """The frequency, in radians a sample, under which each input's moves have nearly all their power."""
        frequencies, power = periodogram(self.input_steps(), window=("tukey", _TAPER), detrend=False)
        above = np.cumsum(power[:, ::-1], axis=1)[:, ::-1]
        is_excited = (above > _UNEXCITED * above[:, :1]).any(axis=0)
        return 2 * np.pi * float(frequencies[is_excited].max(initial=frequencies[1]))

    @property
    def moving_inputs(self) -> list[int]:
        return np.flatnonzero(np.ptp(self.u, axis=1) > 0).tolist()

    def only(self, samples: np.ndarray) -> "Signals":
        """With y known only within this mask."""
        return replace(self, known=self.known & samples)

    def without_gaps(self) -> "Signals":
        return replace(self, known=np.ones(self.samples, bool))

    def within(self, window: slice) -> "Signals":
        inner_edges = self.edges[(self.edges > window.start) & (self.edges < window.stop)]
        edges = np.array([window.start, *inner_edges, window.stop]) - window.start
        u = np.ascontiguousarray(self.u[:, window])
        return Signals(u, self.y[window], self.known[window], edges, self.setpoints[:, window])

    def followed_by(self, other: "Signals") -> "Signals":
        """With the other's as further segments."""
        edges = np.append(self.edges, self.samples + other.edges[1:])
        u = np.hstack([self.u, other.u])
        setpoints = np.hstack([self.setpoints, other.setpoints])
        return Signals(u, np.append(self.y, other.y), np.append(self.known, other.known), edges, setpoints)

    def input_steps(self) -> Array:
        """The change of each input at each sample. The jump from one segment to the next is none."""
        steps = np.diff(self.u, axis=1, prepend=self.u[:, :1])
        steps[:, self.edges[:-1]] = 0
        return steps
