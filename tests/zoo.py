"""One of each estimator, for the suites that cover them all."""

import numpy as np

import recursid as r
from recursid.testing import example_record

PLANT = r.ARMAX([-0.7, 1.5], [0.5, 1.0], past_noise_gain=[0.02, -0.1], noise_gain=0.1, bias=[0.3])
TWO = {"n_inputs": 2, "n_outputs": 2}


def simulate(samples, seed=0, u=None):
    rng = np.random.default_rng(seed)
    u = rng.normal(size=samples) if u is None else u
    return u, PLANT.simulate(u, rng.normal(size=samples))[:, 0]


def _observer():
    A = np.diag([-3.0, -6.0])
    return r.AdjustingObserver(A, [[1], [2]], [1, 1], [0.5, 0.5], 0.1, intervals=(1.5 * A, 0.5 * A))


ESTIMATORS = {
    "characteristic": lambda: r.CharacteristicFilter(2, [0.02, -0.1], [0.1], 0.95),
    "characteristic_2x2": lambda: r.CharacteristicFilter(1, 0.05 * np.ones((2, 3)), 0.1 * np.eye(2, 3), **TWO),
    "characteristic_series": lambda: r.CharacteristicFilter(2, n_inputs=0, bias=False),
    "adaptive": lambda: r.AdaptiveARMAX(2),
    "adaptive_2x2": lambda: r.AdaptiveARMAX(1, 2, 2),
    "adaptive_series": lambda: r.AdaptiveARMAX(2, n_inputs=0),
    "rls": lambda: r.RLS(3, 0.98),
    "rls_outputs": lambda: r.RLS(3, n_outputs=2),
    "rls_walk": lambda: r.RLS(2, adaptation=r.RandomWalk([0, 0.01])),
    "rls_window": lambda: r.RLS(2, adaptation=r.Window(20)),
    "rls_gradient": lambda: r.RLS(2, adaptation=r.Gradient(0.5)),
    "arx": lambda: r.RecursiveARX(2, 3, delay=2, forgetting=0.98),
    "armax": lambda: r.RecursiveARMAX(2, 2, 2),
    "armax_2x2": lambda: r.RecursiveARMAX(1, 2, 1, method="extended", adaptation=r.Window(50), **TWO),
    "oe": lambda: r.RecursiveOE(2, 2, adaptation=r.RandomWalk(1e-6)),
    "oe_gradient": lambda: r.RecursiveOE(2, 2, method="extended", adaptation=r.Gradient()),
    "bj": lambda: r.RecursiveBJ(2, 2, 2, 2, delay=0),
    "peterka": lambda: r.PeterkaFilter(2, moving_average=[-1.0, 0.2], noise_covariance=0.01),
    "peterka_2x2": lambda: r.PeterkaFilter(1, autocovariances=[np.eye(2), [[0.2, 0.1], [0, 0.3]]], **TWO),
    "peterka_difference": lambda: r.PeterkaFilter(1, moving_average=[-0.5], transform="difference"),
    "rpbsid": lambda: r.RPBSID(),
    "rpbsid_2x2": lambda: r.RPBSID(3, 4, 3, 0.99, **TWO),
    "kalman": lambda: r.KalmanPredictor(PLANT, initial_covariance=1.0),
    "kalman_varying": lambda: r.KalmanPredictor([r.ARMAX([k / 9], [1], noise_gain=1) for k in range(8)]),
    "persistence": lambda: r.Persistence(**TWO),
    "observer": _observer,
    "ssarx": lambda: r.SSARX(2, 6).fit(*example_record(seed=1)),
    "cva": lambda: r.Subspace(2, 6, weighting="cva").fit(*example_record(seed=1)),
}


def record_for(estimator, samples=120, gaps=False):
    u, y = example_record(estimator.n_inputs, estimator.n_outputs, samples)
    if gaps:
        y[[30, 31, 57, 59, 90], 0], y[70:76], u[100] = np.nan, np.nan, np.nan
    return u, y
