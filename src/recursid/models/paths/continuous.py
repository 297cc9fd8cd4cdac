"""The model in continuous time that gives a discrete one under a zero-order hold. Times are in samples.

Its poles are the logarithms of the discrete ones. They are put in a chain of first-order lags, and least squares finds
the weights of the lags that match the step response at the samples. That is exact, and needs no matrix logarithm.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from recursid._arrays import Array
from recursid.models.paths.system import System

_SMALLEST_POLE = 1e-9  # One at 0 has no logarithm. This has died out after a sample too.
_SETTLED = 5  # Time constants over which the step responses are matched,
_LONGEST = 50_000  # and the most samples.
_FIRST_INSTANTS = 4  # For each pole, so many of the first samples are matched,
_INSTANTS = 300  # and so many of the rest, evenly on a logarithmic scale.


class Continuous(NamedTuple):
    """exp(-s (delay - early)) numerator(s) / denominator(s), with the highest power of s first."""

    numerator: Array
    denominator: Array
    early: float = 0.0  # The part of a sample by which the dead time is shorter than the discrete model's delay


def to_continuous(system: System, poles: np.ndarray) -> Continuous:
    """`poles` are the system's, slowest first."""
    if not system.has_dynamics:
        return Continuous(np.array([system.D], float), np.ones(1))
    radii = np.maximum(np.abs(poles), _SMALLEST_POLE)
    rates = np.log(radii) + 1j * np.angle(poles)  # The poles in s
    rates = rates[np.argsort(np.abs(rates), kind="stable")]
    samples = _matched_samples(rates)
    gains = np.maximum(np.abs(rates), 1 / samples)  # They keep every state near 1, an integrator's too.
    chain = np.diag(np.append(rates, 0)) + np.diag(gains, 1)  # The last state is the input, and drives the quickest.
    weights = np.append(_weights(system, chain, samples), system.D)
    numerator, denominator = _polynomials(rates, gains, weights)

    # A negative pole is an oscillation at the Nyquist frequency, and needs its conjugate to be real.
    at_nyquist = rates[np.abs(rates.imag) == np.pi]
    conjugates = np.poly(at_nyquist.conj())
    numerator = np.convolve(numerator, conjugates).real
    denominator = np.convolve(denominator, conjugates).real
    return Continuous(numerator, denominator)


def _matched_samples(rates: np.ndarray) -> int:
    """Until the slowest mode has settled, or the least stable one has grown as much."""
    growth = rates.real.max()
    slowest_rate = max(abs(growth), _SETTLED / _LONGEST)
    return int(_SETTLED / slowest_rate) + _FIRST_INSTANTS * len(rates)


def _weights(system: System, chain: np.ndarray, samples: int) -> np.ndarray:
    """Of the chain's states, such that their sum has the system's step response."""
    held = expm(chain)  # The zero-order hold, by Van Loan's (1978) block matrix
    sampled_chain = System(held[:-1, :-1], held[:-1, -1], system.C, 0.0)
    states = sampled_chain.step_states(samples).T
    target = system.step(samples) - system.D

    first_instants = np.arange(_FIRST_INSTANTS * len(system.A))
    later_instants = np.geomspace(1, samples - 1, _INSTANTS).astype(int)
    instants = np.union1d(first_instants, later_instants)
    sizes = np.maximum(np.abs(states[instants]).max(axis=1), 1)  # So that a growing mode does not hide the others
    return np.linalg.lstsq(states[instants] / sizes[:, None], target[instants] / sizes)[0]


def _polynomials(rates: np.ndarray, gains: Array, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """State i is the input times the product of gain / (s - rate) over the lags from i on."""
    numerator = np.zeros(len(rates) + 1, complex)
    for i, weight in enumerate(weights):
        numerator[len(rates) - i :] += weight * np.prod(gains[i:]) * np.poly(rates[:i])
    return numerator, np.poly(rates)
