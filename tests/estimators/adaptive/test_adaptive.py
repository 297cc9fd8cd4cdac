"""AdaptiveARMAX with its one configuration, on seeds that its tuning never saw."""

import numpy as np
import pytest
from studies import scores
from zoo import PLANT, simulate

import recursid as r


@pytest.mark.parametrize(("scenario", "allowed"), [("constant_flow", 0.3), ("increasing_flow", 0.5)])
def test_it_is_close_to_the_oracle_on_the_two_tanks(scenario, allowed):
    table = scores("paper", "methods=[adaptive,oracle]", "metrics=[fit,nees]", "curves=false")
    values = table[table["scenario"] == scenario].groupby(["method", "metric", "interval"])["value"]
    median = values.median()
    for interval in ("INT2", "INT3"):
        assert -0.1 < median["oracle", "fit", interval] - median["adaptive", "fit", interval] < allowed
    assert median["adaptive", "fit", "INT1"] >= 94
    assert values.min()["adaptive", "fit", "INT1"] >= 85
    assert 0.85 < median["adaptive", "nees", "INT1-3"] < 1.2


def test_it_is_close_to_the_oracle_on_random_plants():
    table = scores("plain", "system=random", "input=noise", "samples=2000", "seeds=100", "methods=[adaptive]")
    errors = table[table["metric"] == "relative_error"]["value"]
    assert errors.median() < 1.05
    assert (errors < 1.25).sum() >= 95


@pytest.mark.parametrize("signal", ["u", "y"])
@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1e6, 0), (1, 1e4), (1e-6, -1e4)])
def test_units_and_offsets_do_not_matter(signal, scale, offset):
    record = dict(zip("uy", simulate(500), strict=True))

    def fit(u, y):
        return r.fit(y[5:], r.AdaptiveARMAX(2).run(u, y).prediction[5:])

    changed = record | {signal: scale * (record[signal] + offset * record[signal].std())}
    assert fit(**changed) == pytest.approx(fit(**record), abs=1e-3)


def test_its_models_and_their_covariance_fit_the_plant():
    estimator = r.AdaptiveARMAX(2)
    estimator.run(*simulate(5000))
    deviations = np.sqrt(np.diag(estimator.parameter_covariance))
    assert (np.abs(estimator.parameters - PLANT.parameters) < 4 * deviations).all()
    assert deviations.max() < 0.02
    steady = estimator.steady_model
    np.testing.assert_allclose(steady.parameters, PLANT.parameters, atol=0.01)
    np.testing.assert_allclose(steady.past_noise_gain / steady.noise_gain, [[0.2, -1]], atol=0.05)


def test_it_forgets_faster_after_a_change():
    (u, y), estimator = simulate(2040), r.AdaptiveARMAX(2)
    estimator.run(u[:2000], y[:2000])
    before = estimator.forgetting[0]
    estimator.run(u[2000:] / 2, y[2000:])
    assert estimator.forgetting[0] < 0.97 < before
