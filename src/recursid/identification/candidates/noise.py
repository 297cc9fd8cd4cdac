"""Candidates for the noise model C / D."""

from recursid.identification.fit.polynomials import StablePolynomial
from recursid.identification.fit.structure import NoiseModel

# Each root is the tanh of its parameter. A pole beyond its zero is a slow disturbance beside white noise.
_ZEROS = (0.0, 0.7, 1.3, 2.0)  # Roots from 0 to 0.96
_POLES = (0.7, 1.5, 2.5, 4.0)  # Roots from 0.6 to 0.9993
_NEARLY_WHITE = (0.5, 0.55)
_MOSTLY_QUICK = (0.5, -0.5)

_ADDED_ROOTS = ((0, 0.1), (0.9, 0.97))  # A zero and a pole that nearly cancel: a quick pair, and a slow one


def _first_order() -> list[NoiseModel]:
    pairs = [(zero, pole) for zero in _ZEROS for pole in _POLES if zero < pole]
    pairs += [_NEARLY_WHITE, _MOSTLY_QUICK]
    return [NoiseModel(StablePolynomial((zero,)), StablePolynomial((pole,))) for zero, pole in pairs]


FIRST_ORDER_NOISE = _first_order()


def higher_order_noise(noise: NoiseModel) -> list[NoiseModel]:
    """With one more zero and one more pole."""
    found = []
    for zero, pole in _ADDED_ROOTS:
        found.append(NoiseModel(noise.numerator.with_root(zero), noise.denominator.with_root(pole)))
    return found
