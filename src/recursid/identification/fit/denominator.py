"""The denominator of a transfer function in continuous time, in parameters that suit an optimiser."""

from dataclasses import dataclass
from functools import cached_property
from math import exp, log

import numpy as np

from recursid._arrays import Array

# The bounds of the parameters
_QUICKEST_LAG = 0.1  # samples. It has died out by the next one.
_QUICKEST_PAIR = 0.32  # Just over 1 / π, so that an oscillation stays below the Nyquist frequency
_BEYOND_BANDWIDTH = 2
_SLOWEST = 1000  # records
_LEAST_DAMPING = 1e-4
_MOST_DAMPING = 1e3

_STEP = 1e-6  # Of a finite difference


@dataclass(frozen=True)
class Denominator:
    """A product of factors 1 + 2 ζ T s + T² s², of 1 + T s for an odd pole, and of s for each integrator.

    `logarithms` has those of T and ζ for each pair of poles, and then that of T for the odd one. Times are in samples.
    If it is `unstable`, there is a further pole at +1 / T, and the logarithm of that T comes last.
    """

    logarithms: tuple[float, ...] = ()
    integrators: int = 0
    unstable: bool = False
    oscillates: bool = False  # Whether a damping may be under 1

    @classmethod
    def from_poles(cls, poles: np.ndarray) -> "Denominator":
        """Of poles in s. A real one above 0 is unstable. Any more on that side are mirrored."""
        poles = np.asarray(poles, complex)
        real = np.sort(poles[(poles.imag == 0) & (poles != 0)].real)
        growth = []
        if len(real) and real[-1] > 0:
            growth = [-log(real[-1])]
            real = real[:-1]

        logarithms = []
        for pole in poles[poles.imag > 0]:
            damping = max(abs(pole.real / pole), _LEAST_DAMPING)
            logarithms += [-log(abs(pole)), log(abs(damping))]
        # Real neighbours share a factor, so that an optimiser can turn them into a complex pair.
        lags = np.sort(1 / np.abs(real))[::-1]
        for slower, quicker in zip(lags[::2], lags[1::2], strict=False):
            time = np.sqrt(slower * quicker)
            logarithms += [log(time), log((slower + quicker) / (2 * time))]
        if len(lags) % 2:
            logarithms.append(log(lags[-1]))
        return cls(tuple(logarithms + growth), int(np.sum(poles == 0)), bool(growth), bool(poles.imag.any()))

    def with_poles(self, *poles: complex) -> "Denominator":
        return self.from_poles(np.append(self.poles, poles))

    def with_logarithms(self, logarithms: tuple[float, ...]) -> "Denominator":
        return Denominator(logarithms, self.integrators, self.unstable, self.oscillates)

    @property
    def order(self) -> int:
        return len(self.logarithms) + self.integrators

    @property
    def growth(self) -> float:
        """The unstable pole, or 0."""
        return exp(-self.logarithms[-1]) if self.unstable else 0.0

    @property
    def pairs(self) -> int:
        return (len(self.logarithms) - self.unstable) // 2

    @cached_property
    def mirrored_sections(self) -> Array:
        """A row (a₂, a₁, a₀) for each factor, with any unstable pole mirrored."""
        values = [exp(each) for each in self.logarithms]
        paired = 2 * self.pairs
        rows = []
        for time, damping in zip(values[0:paired:2], values[1:paired:2], strict=True):
            rows.append((time * time, 2 * damping * time, 1.0))
        rows += [(0.0, time, 1.0) for time in values[paired:]]
        rows += [(0.0, 1.0, 0.0)] * self.integrators
        return np.array(rows, float).reshape(-1, 3)

    @property
    def sections(self) -> Array:
        rows = self.mirrored_sections.copy()
        if self.unstable:
            rows[-1 - self.integrators, 1] *= -1
        return rows

    @property
    def polynomial(self) -> Array:
        """With the highest power of s first."""
        product = np.ones(1)
        for section in self.sections:
            product = np.convolve(product, np.trim_zeros(section, "f"))
        return product

    @cached_property
    def poles(self) -> np.ndarray:
        """In s, and in the order of the parameters. Of a real pair, the slower comes first."""
        found: list[complex] = []
        for a2, a1, a0 in self.sections.tolist():
            if a2 == 0:
                found.append(-a0 / a1)
            elif self.oscillates and a1 * a1 < 4 * a2:
                upper = complex(-a1, np.sqrt(4 * a2 - a1 * a1)) / (2 * a2)
                found += [upper, upper.conjugate()]
            else:
                quicker = -(a1 + np.sqrt(max(a1 * a1 - 4 * a2, 0))) / (2 * a2)
                found += [1 / (a2 * quicker), quicker]
        return np.array(found, complex)

    def pole_gradient(self, place: int) -> Array:
        """How the real part of that pole changes with each logarithm."""
        moved = np.array(self.logarithms) + _STEP * np.eye(len(self.logarithms))
        poles = np.array([self.with_logarithms(tuple(each)).poles[place] for each in moved])
        return (poles - self.poles[place]).real / _STEP

    @property
    def time_scale(self) -> float:
        """Roughly how long its lags and modes take to answer, and at least a sample."""
        poles = self.poles[self.poles != 0]
        return max(float(np.sum(1 / np.abs(poles))), 1.0)

    def is_endless(self, samples: int) -> np.ndarray:
        """For each pole, whether it is an integrator or slower than a record of that length."""
        return np.abs(self.poles) * samples < 1

    def bounds(self, samples: int, bandwidth: float) -> list[tuple[float, float]]:
        """Of each logarithm, for a record of that length. Far above its inputs' `bandwidth`, no mode can be seen."""
        slowest = log(_SLOWEST * samples)
        pair = [(log(_QUICKEST_PAIR), slowest), (0.0, log(_MOST_DAMPING))]
        if self.oscillates:
            quickest = max(_QUICKEST_PAIR, 1 / (_BEYOND_BANDWIDTH * bandwidth))
            pair = [(log(quickest), slowest), (log(_LEAST_DAMPING), log(_MOST_DAMPING))]
        singles = len(self.logarithms) - 2 * self.pairs
        return pair * self.pairs + [(log(_QUICKEST_LAG), slowest)] * singles


NO_POLES = Denominator()
