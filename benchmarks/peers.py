"""Each kernel against a peer that gives the same estimates. The guards are on, as they always are."""

import copy
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import padasip
from filterpy.kalman import KalmanFilter
from statsmodels.regression.recursive_ls import RecursiveLS
from statsmodels.tsa.statespace import kalman_filter

import recursid
from benchmarks.measuring import header, row, seconds, verdict
from recursid.bench.plants.systems import two_tanks
from tests import oracles

SAMPLES = 20_000
# statsmodels keeps each forecast and its variance, as `run` does, and nothing else of each sample.
LEANEST = kalman_filter.MEMORY_CONSERVE & ~kalman_filter.MEMORY_NO_FORECAST
Work = Callable[[], Any]


def race(name: str, target: float, ours: Work, peers: dict[str, Work], tolerance: float = 1e-6) -> None:
    """Each returns its estimate. The ratio is to the fastest peer."""
    estimate = ours()
    for peer, work in peers.items():
        np.testing.assert_allclose(estimate, work(), atol=tolerance, err_msg=f"{name} against {peer}")
    own, *others = (1e6 * each / SAMPLES for each in seconds(ours, *peers.values(), repeats=5))
    listed = ", ".join(f"{peer} {time:.3g}" for peer, time in zip(peers, others, strict=True))
    row(name, own, listed, f"{min(others) / own:.1f}×", verdict(f"{target}×", min(others) / own >= target))


def after(estimator: recursid.Estimator, u: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The parameters of a fresh copy after the record. Like statsmodels' model, it is set up outside the clock."""
    fresh = copy.copy(estimator)
    fresh.run(u, y)
    return fresh.parameters


def least_squares(n: int, target: float) -> None:
    """Without forgetting, since statsmodels has none."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(SAMPLES, n))
    y = X @ rng.normal(size=n) + 0.1 * rng.normal(size=SAMPLES)
    model = RecursiveLS(y, X)
    model.ssm.set_conserve_memory(LEANEST)

    def with_padasip() -> np.ndarray:
        peer = padasip.filters.FilterRLS(n, mu=1.0, eps=1e-3, w="zeros")
        peer.run(y, X)
        return peer.w

    settled = slice(SAMPLES // 2, None)  # The priors differ.
    forecasts = model.ssm.filter().forecasts[0, settled]
    np.testing.assert_allclose(recursid.RLS(n).run(X, y).prediction[settled], forecasts, atol=1e-5)
    peers = {"padasip": with_padasip, "statsmodels": lambda: model.ssm.filter().filtered_state[:, -1]}
    race(f"`RLS.run`, {n} parameters", target, partial(after, recursid.RLS(n), X, y), peers)
    if n == 6:
        live(X, y)


def live(X: np.ndarray, y: np.ndarray) -> None:
    samples = list(zip(X, y, strict=True))

    def in_two_calls() -> np.ndarray:
        estimator = recursid.RLS(X.shape[1], 0.99)
        for regressor, target in samples:
            estimator.predict(regressor)
            estimator.update(regressor, target)
        return estimator.parameters

    def in_one_call() -> np.ndarray:
        estimator = recursid.RLS(X.shape[1], 0.99)
        for regressor, target in samples:
            estimator.step(regressor, target)
        return estimator.parameters

    def with_padasip() -> np.ndarray:
        peer = padasip.filters.FilterRLS(X.shape[1], mu=0.99, eps=1e-3, w="zeros")
        for regressor, target in samples:
            peer.predict(regressor)
            peer.adapt(target, regressor)
        return peer.w

    race("`RLS(6)`, `predict` then `update`", 3, in_two_calls, {"padasip": with_padasip})
    race("`RLS(6)`, `step`", 6, in_one_call, {"padasip": with_padasip})


def threads(u: np.ndarray, y: np.ndarray) -> None:
    u, y = np.tile(u, (10, 1)), np.tile(y, (10, 1))

    def track(workers: int) -> None:
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(lambda gain: recursid.AdaptiveARMAX(2).run(u, gain * y), (1, 2)))

    two, one = (1e6 * each / (2 * len(y)) for each in seconds(lambda: track(2), lambda: track(1), repeats=2))
    row(
        "Two `AdaptiveARMAX.run`, in two threads",
        two,
        f"Ours in one thread {one:.3g}",
        f"{one / two:.1f}×",
        verdict("1.8×", one / two >= 1.8),
    )


def with_filterpy(u: np.ndarray, y: np.ndarray, model: recursid.ARMAX) -> np.ndarray:
    """Lemma 7 at λ = 1 as an ordinary Kalman filter, whose state holds the present error as well."""
    rows, gains = oracles.regressors(u, y, 2), np.hstack([model.past_noise_gain, model.noise_gain])[0]
    n, peer = rows.shape[1], KalmanFilter(rows.shape[1] + len(gains), 1)
    peer.F, fresh = oracles.transition(n, len(gains), model.n_errors)
    peer.Q, peer.R, peer.P = (fresh @ fresh.T, np.zeros((1, 1)), np.diag(np.repeat([1e3, 1], [peer.dim_x - 2, 2])))
    peer.H[0, n:] = gains
    for regressor, target in zip(rows, y[2:], strict=True):
        peer.H[0, :n] = regressor
        peer.update(target)
        peer.predict()
    return peer.x[:n, 0]


def main() -> None:
    header("Work", "Ours, µs a sample", "Peers, µs a sample", "Ratio", "Target")
    least_squares(6, 20)
    least_squares(32, 25)
    rng, plant = np.random.default_rng(0), two_tanks(1, [150, 100], 1, 0, 0.01, 0.005, 0, 10)
    u, y = plant.simulate(rng.normal(size=(SAMPLES, 1)), rng.normal(size=(SAMPLES, 2)))
    gains = plant.armax.past_noise_gain, plant.armax.noise_gain

    def lemma_7() -> np.ndarray:
        return oracles.lemma_7(u, y, 2, *gains, 1.0, 1e3 * np.eye(10))[2][:6]

    characteristic = partial(after, recursid.CharacteristicFilter(2, *gains, initial_covariance=1e3), u, y)
    peers = {"Our NumPy version": lemma_7, "filterpy": lambda: with_filterpy(u, y, plant.armax)}
    race("`CharacteristicFilter.run`", 50, characteristic, peers)
    peers = {"Our NumPy version": lambda: oracles.rpbsid(u, y, 2, 5, 0.9, 0.2)[0]}
    race("`RPBSID.run`, Table I", 30, lambda: recursid.RPBSID().run(u, y).prediction, peers)
    # Another estimator, so the two agree only as far as the noise lets them.
    adaptive = partial(after, recursid.AdaptiveARMAX(2), u, y)
    race("`AdaptiveARMAX.run`, degree 2", 2, adaptive, {"Our NumPy version of Lemma 7": lemma_7}, 0.02)
    threads(u, y)
