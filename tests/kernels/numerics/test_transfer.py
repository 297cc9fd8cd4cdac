"""A held input through a transfer function, against SciPy's zero-order hold at a tenth of the sample time."""

import numpy as np
import pytest
import scipy.linalg
import scipy.signal
from hypothesis import given
from hypothesis import strategies as st

from recursid.kernels.numerics import hysteresis, transfer

U = np.repeat(np.append(0, np.random.default_rng(0).normal(size=11)), 5)
WHOLE = np.array([0, len(U)])
TIMES = st.floats(0.3, 30)
PAIR = st.builds(lambda time, damping: (time**2, 2 * damping * time, 1.0), TIMES, st.floats(0.02, 5))
LAG = st.builds(lambda time: (0.0, time, 1.0), TIMES)
OTHER = st.sampled_from([(0.0, 1.0, 0.0), (0.0, -20.0, 1.0)])  # An integrator, and an unstable pole


def product(sections):
    found = np.ones(1)
    for section in sections:
        found = np.convolve(found, np.trim_zeros(section, "f"))
    return found


@given(st.lists(PAIR | LAG | OTHER, min_size=1, max_size=3), st.integers(0, 70), st.floats(-3, 3))
def test_any_chain_with_any_dead_time(sections, tenths, zero):
    denominator = product(sections)
    numerator = np.array([2.0, zero])[: len(denominator) - 1]
    fine = np.append(np.zeros(tenths), np.repeat(U, 10))
    system = scipy.signal.tf2ss(np.trim_zeros(numerator[::-1], "f") if abs(zero) > 1e-6 else [2.0], denominator)
    expected = scipy.signal.lsim(system, fine, 0.1 * np.arange(len(fine)), interp=False)[1][::10][: len(U)]
    (found,) = transfer.respond(U, WHOLE, np.array(sections), numerator[None], tenths / 10)
    np.testing.assert_allclose(found, expected, atol=1e-5 * np.abs(expected).max())


def test_each_segment_starts_at_rest_under_its_own_first_input():
    u = np.repeat([0.0, 3.0, 4.0], 10)
    (found,) = transfer.respond(u, np.array([0, 10, 30]), np.array([[0.0, 5, 1]]), np.array([[2.0]]), 0.0)
    np.testing.assert_allclose(found[10:21], 6)
    assert found[25] == pytest.approx(8 - 2 * np.exp(-1))


@pytest.mark.parametrize("size", [1e-4, 1, 50])
def test_the_exponential_is_that_of_scipy(size):
    rates = size * (np.random.default_rng(1).normal(size=(6, 6)) - 3 * np.eye(6))
    np.testing.assert_allclose(transfer.exponential(rates, 0.7), scipy.linalg.expm(0.7 * rates), rtol=1e-8, atol=1e-14)


def test_backlash_follows_a_turn_only_after_its_width():
    u = np.array([0.0, 1, 3, 2.5, 2, 1, 2])
    assert hysteresis.backlash(u, np.array([0, 7]), 0.5).tolist() == [0, 0.5, 2.5, 2.5, 2.5, 1.5, 1.5]


def test_friction_holds_a_mass_against_a_small_force_and_brakes_it_after_a_large_one():
    force = np.repeat([0.0, 0.5, 3.0, 0.0], [2, 3, 30, 30])
    net = hysteresis.net_force(force, np.array([0, 65]), 1.0, 0.9)
    speed = scipy.signal.lfilter([0.1], [1, -0.9], net)
    assert not net[:5].any() and (net[5:35] == 2).all() and net[35] == -1
    assert speed.min() > -1e-12 and speed[-1] == pytest.approx(0, abs=1e-12)
