"""A log that cannot tell the plant gets a warning that names the cause."""

import re

import numpy as np
import pytest
from plants import kinds, noisy, response, steps

import recursid as r

U = steps(5, 30, 100)
Y = response([2], [15, 1], U)
SHORT = np.repeat([0.0, 1.0], [50, 150])
SQUARE = np.tile(np.repeat([0.0, 1.0], 100), 6)
UNEVEN = noisy(response([2], [15, 1], SQUARE * np.repeat([1, 0.6, 1.4, 0.7, 1.2, 1], 200)))
DRIFT = np.cumsum(np.random.default_rng(0).normal(size=len(U)))
TROUBLES = {
    "copies": (np.column_stack([U, 3 - 2 * U]), noisy(Y)),
    "not_settled": (SHORT, noisy(response([2], [400, 1], SHORT))),
    "nonlinear": (U, noisy(response([2], [15, 1], U + 0.3 * U**2))),
    "gain_differs": (r.Record(SQUARE[:, None], UNEVEN[:, None], ("u",), ("y",), run_starts=(600,)),),
    "changed": (U, noisy(response([2], [15, 1], U * np.repeat([1, 1.5], 1500)))),
    "poor_simulation": (U, Y + 1.5 * Y.std() * DRIFT / DRIFT.std()),
    "constant_input": (np.column_stack([U, np.ones(len(U))]), noisy(Y)),
}


@pytest.mark.parametrize("kind", TROUBLES)
def test_the_cause_is_named(kind):
    assert kind in kinds(r.identify(*TROUBLES[kind]))


def test_a_curved_sensor_is_a_misfit():
    """The plant is too slow for a curve on the input to imitate that."""
    u = steps(2, 150, 10)
    linear = response([2], [30, 1], u)
    assert "misfit" in kinds(r.identify(u, noisy(linear + 0.5 * linear**2)))


def test_too_low_a_degree_is_a_misfit():
    y = noisy(response([2], [15, 1], U) + response([40, 0], [900, 24, 1], U))
    found = r.identify(U, y, degree=1)
    (share,) = re.findall(r"misses (\d+)%", " ".join(found.warnings))
    (path,) = found.summary["responses"]
    assert np.ptp(path["gain_interval"]) > 2 * int(share) / 100 * path["gain"] * 0.95
    assert "misfit" not in kinds(r.identify(U, y))


def test_an_unstable_plant_without_feedback_is_not_given_a_stable_model_in_silence():
    u = steps(1, 40, 10)
    found = r.identify(u, response([1], [50, -1], u) + 0.01 * np.random.default_rng(0).normal(size=len(u)))
    assert any(warning.startswith("Perhaps unstable") for warning in found.warnings)


def test_every_second_sample_missing_draws_no_warning():
    assert r.identify(U, np.where(np.arange(3000) % 2, np.nan, noisy(Y))).warnings == []


def test_a_second_log_may_be_cut_from_a_plant_that_is_running():
    u = steps(0, 40, 30)
    y = noisy(response([2], [25, 1], u, 30))
    found = r.identify(u[:700], y[:700], validate=(u[815:], y[815:]))
    assert found.warnings == [] and found.summary["validation"]["other"]["fit"] > 96
