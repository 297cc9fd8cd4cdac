"""Held-out rows decide between the model that predicts best and the one that simulates best."""

import numpy as np
import pytest
import scipy.signal
from plants import noisy, plain_fit, response, steps

import recursid as r


def test_the_simulator_wins_where_noise_on_the_logged_input_misleads_the_predictor():
    """From one sample to the next, the logged input says little. Only over many does its effect show."""
    rng = np.random.default_rng(0)
    u = scipy.signal.lfilter([0.02], [1, -0.99], rng.normal(size=2000))
    y = response([2], [3, 1], u)
    found = r.identify(u + 0.03 * rng.normal(size=len(u)), noisy(y, 0.001), degree=1, delay=0)
    assert "fitted to simulate" in repr(found)
    assert found.summary["responses"][0]["gain"] == pytest.approx(2, rel=0.03)


def test_the_predictor_wins_under_a_load_and_a_note_says_why_it_simulates_worse():
    u = steps(0, 8, 100)
    clean = response([2], [10, 1], u)
    load = np.cumsum(np.random.default_rng(2).normal(size=len(u)))
    y = noisy(clean) + 0.4 * clean.std() * load / load.std()
    found = r.identify(u, y)
    assert "is fitted to simulate" not in repr(found) and "A plain output-error fit simulates" in repr(found)
    simulation = found.simulate(u, squeeze=True)
    assert plain_fit(clean - clean.mean(), simulation - simulation.mean()) > 95
