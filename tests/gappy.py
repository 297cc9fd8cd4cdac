"""Plants, logs and patterns of gaps, for the tests that hold every estimator to the same bounds."""

from typing import NamedTuple

import numpy as np
import scipy.linalg

import recursid as r

KINDS = ("slow", "resonant", "unstable_c", "several_outputs")
PATTERNS = ("one", "one_percent", "thirty", "every_second")
SAMPLES, SETTLING, SCORED = 1500, 100, 200
START = 10  # Until this sample a variance rests on a handful of errors, with or without gaps.


class Log(NamedTuple):
    plant: r.ARMAX
    u: np.ndarray
    y: np.ndarray


def _lags(rng, shortest, longest):
    """A and B of two lags in series, with a gain of 1 to either state."""
    slow = np.exp(rng.uniform(np.log(shortest), np.log(longest)))
    first, second = np.exp(-1 / np.array([slow, slow * rng.uniform(0.1, 0.7)]))
    return np.array([[first, 0], [1 - second, second]]), np.array([[1 - first], [0]])


def _plant(kind, rng):
    gain, noise = rng.choice([-1, 1]) * rng.uniform(0.5, 3), np.exp(rng.uniform(np.log(0.003), np.log(0.03)))
    if kind == "slow":
        A, B = _lags(rng, 10, 150)
        return r.StateSpace(A, B, [0, gain], noise_gain=noise * abs(gain)).to_armax()
    if kind == "resonant":
        pole = rng.uniform(0.95, 0.995) * np.exp(1j * rng.uniform(0.05, 1.0))
        a = np.poly([pole, pole.conjugate()]).real
        noise *= abs(gain)
        return r.ARMAX(-a[:0:-1], [0.5 * gain * a.sum()] * 2, past_noise_gain=noise * a[:0:-1], noise_gain=noise)
    if kind == "unstable_c":
        a = np.poly([rng.uniform(0.7, 0.98), rng.uniform(0, 0.9)])
        c = np.poly([rng.choice([-1, 1, 1]) * rng.uniform(1, 1.5), rng.uniform(-0.5, 0.9)])
        return r.ARMAX(-a[:0:-1], [0, gain * a.sum()], past_noise_gain=noise * c[:0:-1], noise_gain=noise)
    (A1, B1), (A2, B2) = _lags(rng, 5, 60), _lags(rng, 5, 60)
    mixing = gain * np.array([[0, 1, 0, rng.uniform(-0.7, 0.7)], [0, rng.uniform(-0.7, 0.7), 0, 1]])
    sensors = noise * abs(gain) * np.array([[1, 0], [rng.uniform(-1, 1), 0.7]])
    A, B = scipy.linalg.block_diag(A1, A2), scipy.linalg.block_diag(B1, B2)
    return r.StateSpace(A, B, mixing, noise_gain=sensors).to_armax()


def draw_log(seed):
    """A plant of degree 2 under random steps."""
    rng = np.random.default_rng([seed, 1])
    plant = _plant(KINDS[seed % len(KINDS)], rng)
    held = np.cumsum(rng.random((SAMPLES, plant.n_inputs)) < 1 / rng.uniform(10, 60), axis=0)
    u = np.take_along_axis(rng.uniform(-1, 1, (SAMPLES, plant.n_inputs)), held, axis=0)
    return Log(plant, u, plant.simulate(u, rng.normal(size=(SAMPLES, plant.n_errors))))


def with_gaps(y, pattern, seed):
    """A copy of y with gaps, and the first sample after them."""
    rng, gappy = np.random.default_rng([seed, 2]), y.copy()
    first = int(rng.integers(200, 800))
    if pattern == "one":
        gappy[first], end = np.nan, first + 1
    elif pattern == "one_percent":
        end = SAMPLES - SETTLING - SCORED
        gappy[:end][rng.random(gappy[:end].shape) < 0.01] = np.nan
    elif pattern == "thirty":
        gappy[first : first + 30], end = np.nan, first + 30
    else:
        gappy[first : first + 400 : 2, 0], end = np.nan, first + 400
    return gappy, end


def _sizes(plant):
    return {"n_inputs": plant.n_inputs, "n_outputs": plant.n_outputs}


def _autocovariances(plant):
    gains = np.hstack([plant.past_noise_gain, plant.noise_gain])
    return np.array([gains[:, : gains.shape[1] - s] @ gains[:, s:].T for s in plant.n_errors * np.arange(3)])


def _differenced(plant):
    """The noise of the differenced equation is (1 - q⁻¹) times the plant's."""
    r0, r1, r2 = _autocovariances(plant)
    moments = [2 * r0 - r1 - r1.T, 2 * r1 - r0 - r2, 2 * r2 - r1, -r2]
    return r.PeterkaFilter(3, autocovariances=moments, transform="difference", **_sizes(plant))


def _lemma_7(plant, forgetting):
    return r.CharacteristicFilter(2, plant.past_noise_gain, plant.noise_gain, forgetting, **_sizes(plant))


def _observer(plant):
    """Of the first output, with the true model and a gain that moves its poles a little inwards."""
    model = plant.to_state_space()
    ones = np.eye(model.order)
    spread = scipy.linalg.solve_discrete_are(model.A.T, model.C[:1].T, 1e-3 * ones, 1)
    gain = model.A @ spread[:, 0] / (spread[0, 0] + 1)
    return r.AdjustingObserver(model.A - ones, model.B, model.C[0], gain, 1.0)


# Each recursive estimator. Those that must be told the noise or the model are told the truth.
METHODS = {
    "adaptive": lambda plant: r.AdaptiveARMAX(2, **_sizes(plant)),
    "arx": lambda plant: r.RecursiveARX(2, 2, **_sizes(plant)),
    "arx_forgetting": lambda plant: r.RecursiveARX(2, 2, forgetting=0.98, **_sizes(plant)),
    "armax": lambda plant: r.RecursiveARMAX(2, 2, 2, **_sizes(plant)),
    "armax_forgetting": lambda plant: r.RecursiveARMAX(2, 2, 2, forgetting=0.99, **_sizes(plant)),
    "extended": lambda plant: r.RecursiveARMAX(2, 2, 2, method="extended", **_sizes(plant)),
    "oe": lambda plant: r.RecursiveOE(2, 2, **_sizes(plant)),
    "box_jenkins": lambda plant: r.RecursiveBJ(2, 2, 2, 2, **_sizes(plant)),
    "characteristic": lambda plant: _lemma_7(plant, 1.0),
    "characteristic_forgetting": lambda plant: _lemma_7(plant, 0.98),
    "peterka": lambda plant: r.PeterkaFilter(2, autocovariances=_autocovariances(plant), **_sizes(plant)),
    "peterka_difference": _differenced,
    "rpbsid": lambda plant: r.RPBSID(2 * plant.n_outputs, **_sizes(plant)),
    "rpbsid_steady": lambda plant: r.RPBSID(2 * plant.n_outputs, 8, 8, 1.0, 1e-4, **_sizes(plant)),
    "kalman": lambda plant: r.KalmanPredictor(plant, initial_covariance=1e-6),
    "observer": _observer,
    "persistence": lambda plant: r.Persistence(**_sizes(plant)),
}


def deviations(y, trace):
    """|y - ŷ| in the prediction's own deviations; 0 where there is no prediction."""
    return np.nan_to_num(np.abs(y - trace.prediction) / np.sqrt(np.diagonal(trace.covariance, 0, 1, 2)))


def later_ratio(y, trace, whole, end):
    """The RMS error of `trace` over that of `whole`, from 100 samples after the gaps."""
    later = slice(end + SETTLING, end + SETTLING + SCORED)
    return np.linalg.norm((y - trace.prediction)[later]) / np.linalg.norm((y - whole.prediction)[later])


def harm(method, seed):
    """For each pattern: the later RMS error over that without gaps, and the largest error that the gaps caused.

    An error is put down to the gaps if the run without them stays within 5 deviations, there and for the 30 samples
    before. Missing outputs are judged too, against the values that were left out.
    """
    plant, u, y = draw_log(seed)
    y = y[:, : METHODS[method](plant).n_outputs]
    whole, found = METHODS[method](plant).run(u, y), {}
    surprised = np.convolve((deviations(y, whole) > 5).any(axis=1), np.ones(31))[: len(y)] > 0
    surprised[:START] = True
    for pattern in PATTERNS:
        gappy, end = with_gaps(y, pattern, seed)
        trace = METHODS[method](plant).run(u, gappy)
        found[pattern] = later_ratio(y, trace, whole, end), deviations(y, trace)[~surprised].max()
    return found
