"""Slow plants of high order, and their exact responses."""

import mpmath
import numpy as np


def draw_poles(rng, order, slowest=2000):
    """Lags of 1 to `slowest` samples, some of them repeated, and damped oscillations."""
    poles = []
    while len(poles) < order:
        rate = 1 / np.exp(rng.uniform(0, np.log(slowest)))
        shape = rng.choice(["lag", "lag", "twice", "mode"]) if len(poles) + 2 <= order else "lag"
        if shape == "mode":
            turn = rng.uniform(0.3, 2.5) * rate
            poles += [np.exp(-rate + 1j * turn), np.exp(-rate - 1j * turn)]
        else:
            poles += [np.exp(-rate)] * (2 if shape == "twice" else 1)
    return np.array(poles, complex)


def exact_step(numerator, denominator, samples):
    """Of polynomials in 1/z, in 60 digits."""
    with mpmath.workdps(60):
        b, a = ([mpmath.mpf(each) for each in given] for given in (numerator, denominator))
        y = []
        for k in range(samples):
            y.append(mpmath.fsum(b[: k + 1]) - mpmath.fdot(a[1:], y[: -len(a) : -1]))
        return np.array(y, float)
