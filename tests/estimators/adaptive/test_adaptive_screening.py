"""Screening leaves a sample out only on evidence, and a rejection that proves wrong costs little."""

import faultless
import numpy as np
import pytest
from scipy.signal import lfilter

import recursid as r

NOISE = 0.01


def lag(signal, pole=0.9):
    return lfilter([0, 1 - pole], [1, -pole], signal)


def log(seed=0, samples=1600):
    """Random steps through a lag, with noise in the plant."""
    rng = np.random.default_rng(seed)
    u = np.repeat(rng.uniform(-1, 1, samples // 40), 40)
    return u, lag(u + 10 * NOISE * rng.normal(size=samples))


def kicked(*where, size=0.5):
    u, y = log()
    return u, y + lag(10 * size * np.isin(np.arange(len(y)) + 1, where))


def pulses(width, pole=0.9, order=1, noise=NOISE, jitter=1e-4):
    """A measured input at rest, with three pulses."""
    rng = np.random.default_rng(0)
    u = jitter * rng.normal(size=1500)
    for first in (300, 700, 1100):
        u[first : first + width] += 100
    y = u
    for _ in range(order):
        y = lag(y, pole)
    return u, y + noise * rng.normal(size=len(u))


def run(u, y, degree=1, **settings):
    estimator = r.AdaptiveARMAX(degree, **settings)
    return estimator, estimator.run(u, y)


def assert_as_without_screening(u, y, first, degree=1, **settings):
    """The same model, and the same predictions from sample `first` on."""
    screened, trace = run(u, y, degree, **settings)
    plain, expected = run(u, y, degree, screen=False, **settings)
    np.testing.assert_array_equal(trace.prediction[first:], expected.prediction[first:])
    np.testing.assert_allclose(screened.model.step_response(100), plain.model.step_response(100), atol=0.005)


def gain(estimator):
    return estimator.model.step_response(200, squeeze=True)[-1]


def test_a_real_kick_costs_one_prediction_and_the_next_kicks_none():
    assert_as_without_screening(*kicked(500, 900, 1300), first=502)


def test_a_spike_after_a_real_kick_is_still_left_out():
    u, y = kicked(500)
    y[1000] += 1
    y[1300] = -1234.5
    estimator, trace = run(u, y)
    assert trace.rejected[[1000, 1300]].all() and gain(estimator) == pytest.approx(1, abs=0.03)
    assert np.abs(y - trace.prediction)[[1002, 1301]].max() < 6 * NOISE


def test_a_wild_value_is_not_followed_even_after_a_real_kick():
    u, y = kicked(500)
    y[1000] = -1234.5
    assert abs(y - run(u, y)[1].prediction)[1001] < 6 * NOISE


@pytest.mark.parametrize("length", [2, 3])
def test_bursts_of_spikes_are_left_out_and_only_the_first_is_followed(length):
    u, y = log()
    bad = np.add.outer([500, 900, 1300], np.arange(length)).ravel()
    spiky, gappy = y.copy(), y.copy()
    spiky[bad] += 1
    gappy[bad] = np.nan
    (estimator, trace), (expected, whole) = run(u, spiky), run(u, gappy)
    assert np.flatnonzero(trace.rejected).tolist() == bad.tolist()
    np.testing.assert_array_equal(estimator.parameters, expected.parameters)
    np.testing.assert_array_equal(trace.prediction[510:], whole.prediction[510:])


def test_a_steady_reading_is_no_spike_when_a_measured_input_has_one():
    rng = np.random.default_rng(0)
    u = rng.normal(size=1500)
    y = lag(u, 0.5) + NOISE * rng.normal(size=len(u))
    u[1000] += 28
    assert not run(u, y)[1].rejected.any()


@pytest.mark.parametrize("delay", [0, 20])
@pytest.mark.parametrize("width", [1, 2, 3, 10])
def test_a_pulse_that_the_output_answers_is_learnt(width, delay):
    u, y = pulses(width)
    assert_as_without_screening(u, np.append(y[:delay], y[: len(y) - delay]), first=312 + delay, delay=delay)


def test_a_slow_answer_to_a_pulse_counts():
    assert_as_without_screening(*pulses(1, pole=0.97, order=2, noise=0.1), first=340, degree=2)


def test_a_quick_answer_to_a_pulse_is_not_dropped_from_a_refit():
    assert gain(run(*pulses(1, pole=0.05, jitter=0))[0]) == pytest.approx(1, abs=0.001)
    u, y = (signal[:600] for signal in pulses(1, pole=0.05, jitter=0.1, noise=1))
    assert gain(run(u, y)[0]) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("spoilt", [[], [900], [900, 901], [902], [915]])
def test_a_glitch_of_the_input_is_not_cleared_by_a_spike_of_the_output(spoilt):
    u, y = log()
    u[900:902] = 1e6
    y[spoilt] = 77
    estimator, trace = run(u, y)
    assert gain(estimator) == pytest.approx(1, abs=0.03) and np.nanmax(np.abs(trace.prediction)) < 100


FAULTS = {  # Rows of u that hold a fill value, those of y, and what is added to y
    "fills in both": ([610, 620, 630], [610, 620, 630], 0),
    "a long glitch of u": (range(620, 626), [], 0),
    "a glitch of u and a load": ([620], [], 0.5 * (np.arange(1000) >= 620)),
    "a large load": ([], [], 2.5 * (np.arange(1000) >= 420)),
    "a burst of four": ([], [], np.isin(np.arange(1000), range(620, 624))),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_no_trial_lets_a_fault_into_the_model(fault):
    in_u, in_y, added = FAULTS[fault]
    pole, degree = (0.98, 2) if fault in ("a glitch of u and a load", "a burst of four") else (0.9, 1)
    for seed in range(10):
        rng = np.random.default_rng(seed)
        u = np.repeat(rng.uniform(-1, 1, 20), 50)
        y = 5 + 2.5 * lag(u, pole) + NOISE * rng.normal(size=1000) + added
        u[list(in_u)] = y[list(in_y)] = -8888
        assert gain(run(u, y, degree)[0]) == pytest.approx(2.5, rel=0.2)


def test_a_burst_far_beyond_the_span_is_not_followed():
    u, y = log()
    y[1000:1003] += 50
    assert abs(y - run(u, y)[1].prediction)[1003] < 0.2


def test_a_fill_before_the_first_move_is_not_followed():
    u, y = log()
    u[:100] = 0
    y = lag(u) + NOISE * np.random.default_rng(0).normal(size=len(u))
    u[60] = y[60] = -8888
    assert np.nanmax(np.abs(run(u, y)[1].prediction[:100])) < 1e3


def test_a_glitch_of_an_input_at_rest_is_left_out():
    u, y = log()
    rng = np.random.default_rng(1)
    u = np.append(1e-4 * rng.normal(size=400), u)
    y = np.append(lag(10 * NOISE * rng.normal(size=400)), y)
    u[200] = 1e5
    y[215] += 1
    assert gain(run(u, y)[0]) == pytest.approx(1, abs=0.03)


def test_the_first_move_of_a_silent_log_costs_no_prediction():
    u = np.repeat([0.0, 1.0, -0.5], 100)
    assert_as_without_screening(u, np.round(lag(u), 3), first=0)


@pytest.mark.parametrize("level", [0, 4])
def test_a_motor_at_standstill_is_not_frozen(level):
    u = np.repeat([0, 1, 0, -0.7, 0, 0.5, 0], 200)
    speed = lag(u)
    y = level + np.where(np.abs(speed) > 0.02, speed + NOISE * np.random.default_rng(0).normal(size=len(u)), 0)
    assert not run(u, y)[1].rejected.any()
    assert not run(u[250:], y[250:] - level)[1].rejected.any()


def test_a_sensor_that_drops_to_zero_is_left_out():
    u, y = log()
    first = np.abs(y[:1300]).argmax()
    y[first : first + 200] = 0
    estimator, trace = run(u, y)
    assert trace.rejected[first : first + 200].mean() > 0.95 and gain(estimator) == pytest.approx(1, abs=0.03)


def test_a_reading_that_is_always_held_is_not_frozen():
    rng = np.random.default_rng(0)
    y = np.repeat(rng.normal(size=200), 10)
    assert run(np.zeros(len(y)), y)[1].rejected[100:].mean() < 0.02


def test_rare_pulses_give_the_model_that_they_give_without_screening():
    for seed in range(1005, 1245, len(faultless.KINDS)):
        drawn = faultless.draw(seed)
        assert drawn.kind == "rare_pulses"
        screened, plain = (
            drawn.step_error(run(drawn.u, drawn.y, drawn.degree, delay=drawn.dead_time, screen=screen)[0].model)
            for screen in (True, False)
        )
        assert screened < 1.1 * plain + 0.005


@pytest.mark.parametrize("record", [kicked(300, 320), pulses(2), pulses(10)], ids=["kicks", "pulse", "step"])
def test_a_trial_does_not_depend_on_how_the_record_is_cut(record, tmp_path):
    u, y = record
    _, whole = run(u[:400], y[:400])
    estimator, _ = run(u[:298], y[:298])
    for k in range(298, 400):
        for prediction in (estimator.predict(u[k]), estimator.step(u[k], y[k])):
            assert prediction.mean[0] == whole.prediction[k]
            assert prediction.covariance.item() == whole.covariance[k].item()
        if k < 306:
            estimator.save(tmp_path / "estimator.json")
            estimator = r.load(tmp_path / "estimator.json")
