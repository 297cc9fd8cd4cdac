"""A log that cannot tell the plant gets a warning that names the cause."""

import numpy as np
import pytest
from plants import kinds, noisy, response, steps

import recursid as r

U = steps(5, 30, 100)
Y = response([2], [15, 1], U)
SHORT = np.repeat([0.0, 1.0], [50, 150])
DRIFT = np.cumsum(np.random.default_rng(0).normal(size=len(U)))
TROUBLES = {
    "copies": (np.column_stack([U, 3 - 2 * U]), noisy(Y)),
    "not_settled": (SHORT, noisy(response([2], [400, 1], SHORT))),
    "gain_differs": (U, noisy(response([2], [15, 1], U + 0.3 * U**2))),
    "changed": (U, noisy(response([2], [15, 1], U * np.repeat([1, 1.5], 1500)))),
    "poor_simulation": (U, Y + 1.5 * Y.std() * DRIFT / DRIFT.std()),
    "constant_input": (np.column_stack([U, np.ones(len(U))]), noisy(Y)),
}


@pytest.mark.parametrize("kind", TROUBLES)
def test_the_cause_is_named(kind):
    assert kind in kinds(r.identify(*TROUBLES[kind]))


@pytest.mark.slow
@pytest.mark.parametrize("pole", [1.01, 1.1])
def test_an_unstable_plant_under_control_is_not_given_a_stable_model_in_silence(pole):
    u, y, noise = np.zeros(len(U)), np.zeros(len(U)), 0.01 * np.random.default_rng(0).normal(size=len(U))
    for k in range(len(U) - 1):
        u[k] = 3 * (U[k] - y[k] - noise[k])
        y[k + 1] = pole * y[k] + 0.1 * u[k]
    assert "unstable" in kinds(r.identify(u, y + noise))
    assert np.abs(r.identify(u, y + noise, method="adaptive").model.poles).max() == pytest.approx(pole, abs=0.005)


def test_every_second_sample_missing_draws_no_warning():
    assert r.identify(U, np.where(np.arange(3000) % 2, np.nan, noisy(Y))).warnings == []
