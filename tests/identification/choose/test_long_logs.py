"""Logs of which the search sees only a part, or only averages."""

import numpy as np
import pytest
from plants import noisy, response, steps

import recursid as r


def test_inputs_that_are_tested_far_apart_each_get_their_path():
    u = np.zeros((12_000, 2))
    u[:3000, 0] = steps(0, 60, 50)
    u[9000:, 1] = steps(1, 60, 50)
    found = r.identify(u, noisy(response([2], [5, 1], u[:, 0]) + response([0.8], [4, 1], u[:, 1])))
    assert [path["gain"] for path in found.summary["responses"]] == pytest.approx([2, 0.8], rel=0.01)


def test_an_oversampled_log_is_searched_on_averages_and_keeps_its_dead_time():
    u = steps(0, 12, 1000)
    found = r.identify(u, noisy(response([2], [300, 1], u, 37), 0.005))
    (path,) = found.summary["responses"]
    assert "oversampled" in repr(found) and path["dead_time"] == pytest.approx(37, abs=1)
    assert path["lags"][0]["time_constant"] == pytest.approx(300, rel=0.005)
