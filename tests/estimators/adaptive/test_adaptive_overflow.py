"""AdaptiveARMAX never keeps a number that is not finite."""

import numpy as np
import pytest
from zoo import PLANT, simulate

import recursid as r


def pi_loop(seed, noise, samples=600):
    """A lag of 10 samples under a PI controller that acts in the same sample, with two changes of the set point."""
    rng = np.random.default_rng(seed)
    setpoint = np.repeat([0, 1, 0.4], samples // 3)
    u, y = np.zeros((2, samples))
    level = integral = 0.0
    for k in range(samples):
        y[k] = level + noise * rng.normal()
        error = setpoint[k] - y[k]
        integral += 0.2 * error
        u[k] = 2 * error + integral
        level = 0.9 * level + 0.1 * u[k]
    return u, y


def assert_finite(estimator):
    for name, array in estimator._arrays().items():
        if name.startswith("quick."):
            assert np.isfinite(array).all(), name
    assert np.isfinite(estimator.model.parameters).all()


@pytest.mark.parametrize("screen", [False, True])
@pytest.mark.parametrize("noise", [1e-9, 1e-6])
def test_a_quiet_closed_loop_does_not_overflow(noise, screen):
    for seed in range(30):
        u, y = pi_loop(seed, noise)
        for degree in (2, 4, 8):
            estimator = r.AdaptiveARMAX(degree, screen=screen)
            assert np.isfinite(estimator.run(u, y).prediction[degree:]).all()
            assert_finite(estimator)


def test_identify_gets_its_start_from_such_a_loop():
    assert np.isfinite(r.identify(*pi_loop(47, 1e-5)).model.step_response(50)).all()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("quick.theta", np.nan),
        ("quick.theta", 1e308),
        ("quick.columns", np.inf),
        ("quick.diagonal", np.nan),
        ("quick.filtered", np.nan),
        ("quick.prefilters", np.nan),
        ("quick.residuals", np.inf),
        ("quick.scores", np.nan),
        ("quick.noise.squares", np.nan),
        ("model.fits.theta", np.nan),
        ("model.fits.theta", 1e308),
        ("model.predictors.filtered", np.nan),
        ("model.predictors.means", np.inf),
        ("model.predictors.gram", np.nan),
        ("model.predictors.sums", np.nan),
    ],
)
def test_an_overflow_is_over_after_one_sample(name, value):
    u, y = simulate(1500)
    sound, hurt = r.AdaptiveARMAX(2), r.AdaptiveARMAX(2)
    expected = sound.run(u, y).prediction[1000:]
    hurt.run(u[:1000], y[:1000])
    hurt._arrays()[name].flat[:10] = value
    assert np.isfinite(hurt.predict(u[1000]).mean).all()
    hurt.update(u[1000], y[1000])
    assert_finite(hurt)
    trace = hurt.run(u[1001:], y[1001:])
    assert np.isfinite(trace.covariance).all()
    assert np.std((y[1001:] - trace.prediction)[50:]) < 1.1 * np.std((y[1000:] - expected)[50:])
    np.testing.assert_allclose(hurt.parameters, PLANT.parameters, atol=0.05)
