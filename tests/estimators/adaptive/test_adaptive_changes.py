"""Changes of the gain and the speed together, which a load can imitate for a while, and so can a model too plain."""

import numpy as np
import pytest
from changing import lags, response
from scipy.signal import lfilter
from studies import scores

import recursid as r
from recursid.scores.models import relative_error


@pytest.mark.parametrize("at", [1200, 5000], ids=["young", "old"])
@pytest.mark.parametrize(("gain", "slowing"), [(2.7, 2.0), (1.5, 0.5), (0.4, 0.5), (1.0, 0.5)])
@pytest.mark.parametrize("seed", range(3))
def test_a_change_of_gain_and_speed_under_a_busy_input_is_reported_and_learnt(seed, gain, slowing, at):
    rng = np.random.default_rng(seed)
    u = np.repeat(rng.choice([0.0, 1.0], at), 3)[: at + 1000]
    changed = lags([4 * slowing, 1.5 * slowing], gain)
    y = response(lags([4, 1.5]), changed, u, at)
    estimator = r.AdaptiveARMAX(2)
    estimator.run(u, y + rng.normal(0, 0.02, len(u)))

    (reported,) = estimator.changes
    assert at < reported < at + 700
    assert relative_error(estimator.model.step_response(50, squeeze=True), lfilter(*changed, np.ones(50))) < 0.05


@pytest.mark.parametrize("seed", [2_000_255, 2_000_335, 2_000_990])
def test_a_lag_that_only_the_quick_part_of_a_sweep_shows_is_no_change(seed):
    one_case = ("actuator=linear", "seeds=1", f"first_seed={seed}")
    table = scores("wild", "methods=[adaptive]", "metrics=[false_alarms]", *one_case)
    assert table["value"].tolist() == [0]
