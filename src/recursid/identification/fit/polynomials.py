"""Polynomials 1 + a₁ q⁻¹ + … whose roots lie inside the unit circle, whatever an optimiser does to their parameters."""

from dataclasses import dataclass
from functools import cached_property
from math import tanh

import numpy as np

from recursid._arrays import Array

_LARGEST_PARAMETER = 16.0  # Its tanh is 1 - 2.5e-14, which double precision can still tell from 1.
_LARGEST_REFLECTION = 1 - 1e-14
LARGEST_RADIUS = 1 - 1e-7  # A time constant of ten million samples


@dataclass(frozen=True)
class StablePolynomial:
    """A product of sections of second order, and of one of first order if the degree is odd.

    A section is stable if its two reflection coefficients lie within ±1 (the Schur-Cohn test). The parameters are
    their inverse hyperbolic tangents. That also puts slow poles on a logarithmic scale.
    """

    parameters: tuple[float, ...] = ()

    @classmethod
    def from_roots(cls, roots: np.ndarray) -> "StablePolynomial":
        """Roots outside the unit circle are mirrored into it."""
        roots = np.asarray(roots, complex)
        radius = np.maximum(np.abs(roots), np.finfo(float).tiny)
        mirrored = np.minimum(radius, 1 / radius)
        roots = roots / radius * np.minimum(mirrored, LARGEST_RADIUS)

        reflections = []
        for root in roots[roots.imag > 0]:
            reflections += _reflections(total=2 * root.real, product=abs(root) ** 2)
        # Real neighbours share a section, so that an optimiser can turn them into a complex pair.
        real = np.sort(roots[roots.imag == 0].real)[::-1]
        for larger, smaller in zip(real[::2], real[1::2], strict=False):
            reflections += _reflections(total=larger + smaller, product=larger * smaller)
        if len(real) % 2:
            reflections.append(real[-1])

        clipped = np.clip(reflections, -_LARGEST_REFLECTION, _LARGEST_REFLECTION)
        return cls(tuple(np.arctanh(clipped).tolist()))

    def with_root(self, root: float) -> "StablePolynomial":
        return self.from_roots(np.append(self.roots, root))

    @property
    def degree(self) -> int:
        return len(self.parameters)

    @property
    def sections(self) -> list[tuple[float, float]]:
        """A row (a₁, a₂) for each factor 1 + a₁ q⁻¹ + a₂ q⁻²."""
        reflections = [_reflection(parameter) for parameter in self.parameters]
        if len(reflections) % 2:
            reflections.append(0.0)
        rows = []
        for first, second in zip(reflections[::2], reflections[1::2], strict=True):
            rows.append((-first * (1 + second), second))
        return rows

    @cached_property
    def coefficients(self) -> Array:
        """In powers of q⁻¹, from the leading 1."""
        product = [1.0]
        for a1, a2 in self.sections:  # Plain floats are several times as quick as NumPy's convolution here.
            padded = [0.0, 0.0, *product, 0.0, 0.0]
            product = [padded[k + 2] + a1 * padded[k + 1] + a2 * padded[k] for k in range(len(product) + 2)]
        return np.array(product[: self.degree + 1])

    @property
    def roots(self) -> np.ndarray:
        """Section by section, and in each the larger first."""
        found = []
        for a1, a2 in self.sections:
            half_distance = np.emath.sqrt(a1 * a1 / 4 - a2)
            pair = [-a1 / 2 + half_distance, -a1 / 2 - half_distance]
            found += sorted(pair, key=abs, reverse=True)
        return np.array(found[: self.degree], complex)


ONE = StablePolynomial()


def _reflection(parameter: float) -> float:
    return tanh(max(min(parameter, _LARGEST_PARAMETER), -_LARGEST_PARAMETER))


def _reflections(total: float, product: float) -> list[float]:
    """Of the section whose two roots have this sum and this product."""
    return [total / (1 + product), product]
