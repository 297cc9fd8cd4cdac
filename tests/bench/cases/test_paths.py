"""A drawn path against SciPy's continuous systems, and the actuators against their definitions."""

import numpy as np
import pytest
from scipy import signal

from recursid.bench.cases import actuators, plants
from recursid.bench.cases.paths import Mode, Path
from recursid.bench.cases.recorders import swinging_door

PATHS = [
    Path(-2.0, lags=(20.0, 5.0, 3.0), zeros=(-8.0,), dead_time=3.4),
    Path(1.5, lags=(4.0,), dead_time=0.3),
    Path(0.7, lags=(3.0,), integrator=30.0, dead_time=2.0),
    Path(2.0, lags=(-40.0, 3.0), dead_time=1.7),
    Path(1.0, modes=(Mode(0.1, 0.03), Mode(0.25, 0.1)), antiresonances=(Mode(0.17, 0.05),)),
    Path(3.0, lags=(60.0, 55.0, 50.0, 45.0, 40.0, 35.0, 30.0), dead_time=0.5),
]


def polynomials(path):
    def product(times, modes):
        factors = [[time, 1] for time in times] + [[1 / w**2, 2 * zeta / w, 1] for w, zeta in modes]
        result = np.ones(1)
        for factor in factors:
            result = np.convolve(result, factor)
        return result

    denominator = product(path.lags, path.modes)
    if path.integrator:
        denominator = np.convolve(denominator, [path.integrator, 0])
    return path.gain * product(path.zeros, path.antiresonances), denominator


@pytest.mark.parametrize("path", PATHS)
def test_the_samples_are_those_of_the_continuous_step_response(path):
    fine = signal.step(polynomials(path), T=np.arange(3000) / 10)[1]
    late = np.concatenate([np.zeros(round(10 * path.dead_time)), fine])[:3000:10]
    np.testing.assert_allclose(path.sampled.step_response(300, squeeze=True), late, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("path", PATHS)
def test_the_quick_response_is_the_simulation(path):
    u = np.repeat(np.random.default_rng(0).normal(size=10), 30)
    expected = path.mirrored(path.sampled.simulate(u, squeeze=True))
    np.testing.assert_allclose(path.response(u), expected, atol=1e-6 * np.abs(expected).max())


def test_two_stores_are_two_lags_side_by_side():
    path = plants.two_stores(np.random.default_rng(0), slowest=100.0, ratio=0.05, quick_share=0.3)
    t = np.arange(200)
    expected = 0.3 * (1 - np.exp(-t / 5)) + 0.7 * (1 - np.exp(-t / 100))
    np.testing.assert_allclose(path.sampled.step_response(200, squeeze=True), expected, atol=1e-12)


def made(kind, **settings):
    return kind(np.random.default_rng(0), (-1.0, 1.0), **settings)


@pytest.mark.parametrize(
    ("actuator", "expected"),
    [
        (made(actuators.Saturation, kept=0.5), [0.1, 0.5, 0.5, -0.5]),
        (made(actuators.DeadZone, width=0.2), [0.0, 0.8, 0.5, -0.8]),
        (made(actuators.Backlash, width=0.2), [0.0, 0.8, 0.8, -0.8]),
    ],
)
def test_an_actuator_moves_as_it_is_defined(actuator, expected):
    for _ in range(2):  # It starts from rest each time.
        np.testing.assert_allclose(actuator.response(np.array([0.1, 1.0, 0.7, -1.0])), expected)


def test_a_curved_valve_has_its_ratio_of_gains():
    valve = made(actuators.CurvedValve, gain_ratio=30.0)
    slopes = np.diff(valve.response(np.array([-1, -1 + 1e-6, 1, 1 + 1e-6])))[::2]
    assert max(slopes) / min(slopes) == pytest.approx(30, rel=1e-4)


def test_friction_holds_a_small_force_and_stops_a_mass_in_finite_time():
    friction = made(actuators.CoulombFriction, time_scale=10.0, size=0.1)
    u = np.repeat([0.15, 1.0, 0.0], 100)
    speed = Path(lags=(10.0,)).response(friction.response(u))
    assert not speed[:101].any()
    assert speed[199] == pytest.approx(0.8, abs=1e-3)
    stop = 200 + 10 * np.log(1 + 0.8 / 0.2)  # Of v' = (-0.2 - v) / 10
    assert np.flatnonzero(np.abs(speed) > 1e-12)[-1] == int(stop)


@pytest.mark.parametrize("seed", range(5))
def test_the_swinging_door_keeps_few_points_and_stays_within_its_tolerance(seed):
    walk = np.cumsum(np.random.default_rng(seed).normal(size=1000))
    kept = swinging_door(walk, 3.0)
    assert len(kept) < 150
    assert 2.5 < np.abs(np.interp(np.arange(1000), kept, walk[kept]) - walk).max() <= 3.0
