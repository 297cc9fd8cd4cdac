"""The examples that each public estimator declares, for the suites that cover them all."""

import numpy as np

import recursid as r
from recursid.testing import example_record

PLANT = r.ARMAX([-0.7, 1.5], [0.5, 1.0], past_noise_gain=[0.02, -0.1], noise_gain=0.1, bias=[0.3])


def simulate(samples, seed=0, u=None):
    rng = np.random.default_rng(seed)
    u = rng.normal(size=samples) if u is None else u
    return u, PLANT.simulate(u, rng.normal(size=samples))[:, 0]


def _maker(kind, settings):
    if issubclass(kind, r.Estimator):
        return lambda: kind(**settings)
    return lambda: kind(**settings).fit(*example_record(seed=1))


PUBLIC = [getattr(r, name) for name in r.__all__]
METHODS = [kind for kind in PUBLIC if hasattr(kind, "_examples") and kind is not r.Estimator]
ESTIMATORS = {name: _maker(kind, settings) for kind in METHODS for name, settings in kind._examples.items()}


def record_for(estimator, samples=120, gaps=False):
    u, y = example_record(estimator.n_inputs, estimator.n_outputs, samples)
    if gaps:
        y[[30, 31, 57, 59, 90], 0], y[70:76], u[100] = np.nan, np.nan, np.nan
    return u, y
