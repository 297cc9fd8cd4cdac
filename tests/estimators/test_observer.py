import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recursid as r

PRINTED = np.diag([-4.78, -10.03, -16.95])


def test_equation_18_gives_the_printed_intervals():
    lowest, highest = r.error_intervals(PRINTED, 150, jordan=True)
    errors = np.column_stack([np.diag(PRINTED - highest), np.diag(PRINTED - lowest)])
    np.testing.assert_allclose(errors, [[-2.21, 29.01], [-4.63, 60.80], [-7.83, 102.78]], atol=0.03)


def test_too_few_samples_and_no_gain_are_clear_errors():
    with pytest.raises(ValueError, match=r"samples is 150, too few.*more than 324"):
        r.error_intervals(PRINTED, 150)
    with pytest.raises(ValueError, match=r"no gain satisfies Theorem 2.*row 0"):
        r.gershgorin_gain(*r.error_intervals([[-1, 5], [0, -1]], 1000), [1, -0.001], largest=1)


@given(st.integers(0, 999), st.integers(1, 4))
def test_designed_gains_are_stable_over_the_intervals(seed, order):
    rng = np.random.default_rng(seed)
    estimate = rng.uniform(-0.3, 0.3, (order, order)) - np.diag(rng.uniform(5, 15, order))
    lowest, highest = r.error_intervals(estimate, 100 * order**2)
    C = rng.normal(size=order)
    gain = r.gershgorin_gain(lowest, highest, C)
    shares = np.concatenate([rng.random((100, order, order)), rng.integers(2, size=(100, order, order))])
    assert np.linalg.eigvals(lowest + shares * (highest - lowest) - np.outer(gain, C)).real.max() < 0
    assert gain @ C > 0


def test_svr_finds_a_full_state_matrix():
    rng = np.random.default_rng(0)
    A, x = np.array([[-5.0, 1], [2, -10]]), rng.normal(size=(150, 2))
    np.testing.assert_allclose(r.svr_state_matrix(x, x @ A.T + 0.3 * rng.normal(size=(150, 2))), A, atol=0.1)


def test_adjustment_finds_a_first_order_plant_and_keeps_to_its_bounds():
    u = np.sin(np.arange(20_000) / 100)
    y = r.StateSpace(1 - 0.01 * 5, 0.01, 1).simulate(u)
    for highest, expected in [(-2, -5), (-6, -6)]:
        observer = r.AdjustingObserver(-7, 1, 1, [50], 0.01, intervals=(-20, highest), regularization=1e3)
        observer.run(u, y)
        assert observer.parameters[0] == pytest.approx(expected, abs=0.02)


def two_modes(**settings):
    """The poles after a run on the plant with poles -2 and -8, from -2.5 and -10."""
    u, start = np.sin(np.arange(4000) / 20) + np.sin(np.arange(4000) / 70), np.diag([-2.5, -10.0])
    y = r.StateSpace(np.eye(2) + 0.01 * np.diag([-2, -8]), [[0.01], [0.04]], [1, 1]).simulate(u)
    observer = r.AdjustingObserver(
        start, [[1], [4]], [1, 1], [1, 1], 0.01, intervals=(2 * start, start / 2), **settings
    )
    observer.run(u, y)
    return observer.parameters[::3]


def test_a_heavy_weight_holds_its_pole_of_a_diagonal_matrix():
    plain, scaled, held = (
        two_modes(regularization=1e-2, weights=w) for w in (None, np.full((2, 2), 5), [[1e3, 1], [1, 1]])
    )
    np.testing.assert_allclose(scaled, plain)
    assert abs(held[0] + 2.5) < 1e-3 * abs(plain[0] + 2.5) and abs(held[1] + 10) > abs(plain[1] + 10)


def test_our_adjustment_finds_every_pole():
    poles = two_modes(adjustment="prediction_error", entry_variances=np.diag([1, 4]), error_variance=1e-4)
    np.testing.assert_allclose(poles, [-2, -8], rtol=0.01)
    with pytest.raises(ValueError, match="go together"):
        two_modes(adjustment="prediction_error")


def test_the_kalman_adjustment_is_the_dense_extended_filter():
    rng, step, C, B = np.random.default_rng(0), 0.01, np.array([1.0, 2.0]), np.array([1.0, 4.0])
    u, y, state = rng.normal(size=200), 0.05 * rng.normal(size=200), np.array([0, 0, -2.5, -10])
    start, P, H = np.diag(state[2:]), np.diag([0, 0, 0.1, 0.4]), np.append(C, [0, 0])
    noise = {"entry_variances": P[2:, 2:], "process_variances": [3, 5], "error_variance": 0.01}
    observer = r.AdjustingObserver(
        start, B[:, None], C, [1, 1], step, intervals=(9 * start, start / 9), adjustment="kalman", **noise
    )
    observer.run(u, y)
    for k in range(200):
        if k:  # The first sample has no input before it, and is stepped with L.
            gain = P @ H / (H @ P @ H + 0.01)
            state, P = state + gain * (y[k] - H @ state), P - np.outer(gain, H @ P)
        F = np.eye(4) + step * np.block([[np.diag(state[2:]), np.diag(state[:2])], [np.zeros((2, 4))]])
        state[:2] += step * (state[2:] * state[:2] + B * u[k] + (0 if k else y[0]))
        P = F @ P @ F.T + step**2 * np.diag([3, 5, 0, 0])
    np.testing.assert_allclose([*observer.state, *observer.parameters[::3]], state, atol=1e-9)
