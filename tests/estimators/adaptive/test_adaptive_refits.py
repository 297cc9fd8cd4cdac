"""The refits of the model: what they choose, and that their work is spread and can be saved at any moment."""

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.signal import lfilter

import recursid as r
from recursid.estimators.adaptive import bank
from recursid.kernels.adaptive.model import arrays
from recursid.scores.models import relative_error
from recursid.storage.documents import to_document


def lag(u, time_constant):
    pole = np.exp(-1 / time_constant)
    return lfilter([0, 1 - pole], [1, -pole], u)


def log(seed, samples=1500, inputs=1):
    rng = np.random.default_rng(seed)
    u = np.column_stack(
        [np.repeat(np.append(0, rng.uniform(-1, 1, samples)), 40 + 7 * i)[:samples] for i in range(inputs)]
    )
    return u, 0.03 * rng.normal(size=samples)


def test_it_agrees_with_a_batch_output_error_fit():
    u, noise = log(0)
    y = lag(lag(u[:, 0], 20), 5) + noise
    estimator = r.AdaptiveARMAX(2)
    estimator.run(u, y)

    def response(theta, signal):
        return lfilter(theta[:3], np.poly(theta[3:5]), signal)

    batch = least_squares(lambda theta: response(theta, u[:, 0]) + theta[5] - y, [0, 0, 0.01, 0.95, 0.8, 0]).x
    ours = estimator.model.step_response(150, squeeze=True)
    assert relative_error(ours, response(batch, np.ones(150))) < 0.003


def test_a_degree_that_is_too_high_is_not_used_up():
    u, noise = log(0)
    estimator = r.AdaptiveARMAX(6)
    estimator.run(u, lag(u[:, 0], 20) + noise)
    assert len(estimator.parameters) == 14 and np.count_nonzero(np.abs(estimator.model.poles) > 0.01) == 1


@pytest.mark.parametrize("seed", range(5))
def test_a_daily_cycle_in_the_load_is_not_taken_for_the_plant(seed):
    u, noise = log(seed)
    estimator = r.AdaptiveARMAX(2)
    estimator.run(u, lag(lag(u[:, 0], 20), 5) + 0.2 * np.sin(np.arange(1500) / 40) + noise / 3)
    truth = lag(lag(np.ones(150), 20), 5)
    assert relative_error(estimator.model.step_response(150, squeeze=True), truth) < 0.07 and estimator.changes == []


@pytest.mark.parametrize("seed", range(5))
def test_three_inputs_with_lags_of_their_own(seed):
    u, noise = log(seed, inputs=3)
    time_constants = (30, 5, 12)
    estimator = r.AdaptiveARMAX(3, 3)
    trace = estimator.run(u, sum(map(lag, u.T, time_constants)) + 5 + noise, keep_parameters=True)
    truth = np.column_stack([lag(np.ones(200), each) for each in time_constants])
    assert relative_error(estimator.model.step_response(200, squeeze=True), truth) < 0.02
    assert estimator.model.simulate([[0, 0, 0]], initial_state="steady").item() == pytest.approx(5, abs=0.02)
    np.testing.assert_allclose(trace.parameters[-1], estimator.parameters, atol=1e-12)


def test_a_refit_goes_on_from_a_file_and_no_sample_does_more_than_its_share(tmp_path):
    u, noise = log(0, 2500)
    y = lag(lag(u[:, 0], 20), 5) + 10 * noise
    whole, stepped = r.AdaptiveARMAX(2), r.AdaptiveARMAX(2)
    whole.run(u, y)
    saved_at = set()
    for sample in zip(u, y, strict=True):
        before = stepped._state.model.search.counters.copy()
        stepped.update(*sample)
        after = stepped._state.model.search.counters
        if after[arrays.STAGE] != arrays.IDLE and after[arrays.END] - after[arrays.FIRST] > bank.WATCH.effort:
            if before[arrays.STAGE] != arrays.IDLE and after[arrays.PROPOSAL] == before[arrays.PROPOSAL]:
                assert after[arrays.PASSES] - before[arrays.PASSES] <= 1
            if after[arrays.STAGE] not in saved_at:
                saved_at.add(after[arrays.STAGE])
                stepped.save(tmp_path / "estimator.json")
                stepped = r.load(tmp_path / "estimator.json")
    assert len(saved_at) == 5
    assert to_document(stepped) == to_document(whole)
