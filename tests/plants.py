"""Logs of known plants, simulated in continuous time by SciPy, for the tests of `identify`."""

import numpy as np
import scipy.signal


def response(numerator, denominator, u, dead_time=0):
    b, a, _ = scipy.signal.cont2discrete((numerator, denominator), 1.0)
    return scipy.signal.lfilter(np.append(np.zeros(dead_time), b), a, u)


def through_lags(gain, lags, u):
    """One lag at a time, since a polynomial would lose slow ones."""
    for lag in lags:
        u = response([1], [lag, 1], u)
    return gain * u


def steps(seed, count=20, hold=60):
    return np.repeat(np.append(0, np.random.default_rng(seed).uniform(-1, 1, count - 1)), hold)


def noisy(y, share=0.02, seed=0):
    return y + share * y.std() * np.random.default_rng(1000 + seed).normal(size=y.shape)


def kinds(found):
    return [each["kind"] for each in found.summary["diagnosis"]]


def plain_fit(y, simulation):
    return 100 * (1 - np.linalg.norm(y - simulation) / np.linalg.norm(y - y.mean()))
