"""A controller that acts within the sample is not taken for a direct term, and a true direct term is kept."""

import numpy as np
import pytest
from scipy.signal import lfilter

import recursid as r

SAMPLES = 1500


def in_a_loop(seed, setpoint, pole=0.95, gain=2.0, proportional=1.5):
    """A lag under a PI controller that acts in the same sample. `gain` is that of a stable lag."""
    noise = 0.03 * np.random.default_rng(seed).normal(size=SAMPLES)
    u, y = np.zeros((2, SAMPLES))
    state = integral = 0.0
    for k in range(SAMPLES):
        y[k] = state + noise[k]
        error = setpoint[k] - y[k]
        integral += 0.05 * proportional * error
        u[k] = proportional * error + integral
        state = pole * state + gain * abs(1 - pole) * u[k]
    return u, y


def steps(seed):
    return np.repeat(np.random.default_rng(seed).uniform(-1, 1, SAMPLES // 150), 150)


def step_error(estimator, pole=0.95, samples=100):
    truth = lfilter([0, 2 * abs(1 - pole)], [1, -pole], np.ones(samples))
    return np.linalg.norm(estimator.model.step_response(samples, squeeze=True) - truth) / np.linalg.norm(truth)


@pytest.mark.parametrize("pole", [0.95, 1.02])
@pytest.mark.parametrize("seed", range(10))
def test_feedback_is_noticed_and_the_direct_term_goes(seed, pole):
    estimator = r.AdaptiveARMAX(2)
    estimator.run(*in_a_loop(seed, steps(seed), pole, proportional=1.5 if pole < 1 else 4.0))
    assert len(estimator.parameters) == 6 and estimator.parameters[-1] == 0
    assert step_error(estimator, pole) < 0.05 and estimator.changes == []
    assert estimator.predict(0.0).mean == estimator.predict(1.0).mean
    assert np.isfinite(estimator.parameter_covariance).all()


def test_a_set_point_that_wanders_shows_the_feedback_too():
    setpoint = lfilter([0.03], [1, -0.99], np.random.default_rng(1).normal(size=SAMPLES))
    estimator = r.AdaptiveARMAX(1)
    estimator.run(*in_a_loop(0, setpoint))
    assert estimator.parameters[-1] == 0 and step_error(estimator) < 0.05


def test_without_a_direct_term_no_prediction_uses_the_present_input():
    u, y = in_a_loop(0, steps(0))
    errors = y - r.AdaptiveARMAX(2, direct=False).run(u, y).prediction
    assert errors[50:150].std() > 0.9 * 0.03  # No honest prediction is better than the sensor's noise.


def test_a_direct_term_that_is_asked_for_stays():
    estimator = r.AdaptiveARMAX(2, direct=True)
    estimator.run(*in_a_loop(0, steps(0)))
    assert estimator.predict(0.0).mean != estimator.predict(1.0).mean


def test_an_input_with_dead_time_keeps_its_first_term():
    u = np.random.default_rng(0).normal(size=300)
    estimator = r.AdaptiveARMAX(1, delay=3, direct=False)
    estimator.run(u, lfilter([0, 0, 0, 0.5], [1, -0.5], u - u[0]))
    assert estimator.parameters[-1] == pytest.approx(0.5, abs=0.01)


def open_loop_inputs(rng):
    white = rng.normal(size=SAMPLES)
    time = np.arange(SAMPLES)
    glitch = white.copy()
    glitch[700] += 30
    return {
        "white": (white, white),
        "slow noise": (lfilter([0.3], [1, -0.95], white),) * 2,
        "sines": (sum(np.sin(w * time + rng.uniform(0, 7)) for w in np.linspace(0.02, 1.5, 15)),) * 2,
        "steps": (np.repeat(white[:30], 50),) * 2,
        "a glitch in the log": (glitch, white),
    }


@pytest.mark.parametrize("direct", [0.5, -0.5])
@pytest.mark.parametrize("seed", range(3))
def test_a_true_direct_term_is_kept(seed, direct):
    rng = np.random.default_rng(seed)
    for name, (logged, acting) in open_loop_inputs(rng).items():
        estimator = r.AdaptiveARMAX(1)
        estimator.run(logged, lfilter([direct, 0.8], [1, -0.8], acting) + 0.05 * rng.normal(size=SAMPLES))
        assert estimator.parameters[-1] == pytest.approx(direct, abs=0.05), name


def test_the_model_of_a_loop_at_a_fixed_set_point_is_not_trusted():
    for direct in (None, False):
        estimator = r.AdaptiveARMAX(2, direct=direct)
        estimator.run(*in_a_loop(0, np.zeros(SAMPLES)))
        assessment = estimator.assess()
        assert not assessment.trusted and "without set-point changes" in " ".join(assessment.warnings)


def test_direct_must_be_a_flag():
    with pytest.raises(ValueError, match="direct"):
        r.AdaptiveARMAX(2, direct="no")
