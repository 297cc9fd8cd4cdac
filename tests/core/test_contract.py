"""What every estimator promises."""

import copy
import inspect

import joblib
import numpy as np
import pandas as pd
import pytest
import sklearn.base
from zoo import ESTIMATORS, PLANT, PUBLIC, record_for

import recursid as r
from recursid import testing
from recursid.storage.documents import to_document


@pytest.fixture(params=ESTIMATORS)
def make(request):
    return ESTIMATORS[request.param]


def test_the_zoo_holds_every_public_estimator():
    kinds = {kind for kind in PUBLIC if isinstance(kind, type) and issubclass(kind, r.Estimator)}
    assert kinds - {r.Estimator} == {type(make()) for make in ESTIMATORS.values()}


def test_contract(make):
    testing.check_estimator(make, make().n_inputs, make().n_outputs)


def test_contract_holds_across_gaps(make):
    u, y = record_for(make(), gaps=True)
    for check in (testing.check_causality, testing.check_run_equals_loop, testing.check_run_in_pieces):
        check(make, u, y)


def test_history_is_kept_on_request_and_ends_at_the_estimate(make):
    u, y = record_for(make())
    estimator, shorter = make(), make()
    history = estimator.run(u, y, keep_parameters=True).parameters
    assert shorter.run(u[:50], y[:50]).parameters is None
    np.testing.assert_allclose(history[[49, -1]], [shorter.parameters, estimator.parameters], atol=1e-12)


def test_forecast_is_a_run_over_missing_outputs(make):
    estimator = make()
    u, y = record_for(estimator)
    estimator.run(u[:100], y[:100])
    forecast = estimator.forecast(u[100:])
    lower, upper = forecast.interval(0.9)
    np.testing.assert_array_equal(forecast.prediction, estimator.run(u[100:], y[100:] * np.nan).prediction)
    assert (lower < forecast.prediction).all() and (forecast.prediction < upper).all()


def test_bad_input_names_its_cause_and_changes_nothing(make):
    estimator = make()
    u, y = record_for(estimator)
    estimator.run(u, y)
    before, broken = to_document(estimator), y.copy()
    broken[7, 0] = np.inf
    with pytest.raises(ValueError, match="y is inf at sample 7"):
        estimator.run(u, broken)
    with pytest.raises(ValueError, match="y is inf at sample 120"):
        estimator.update(u[0], broken[7])
    with pytest.raises(ValueError, match=r"y must have shape .* time first"):
        estimator.run(u, y.T)
    with pytest.raises(ValueError, match="119 samples but y has 120"):
        estimator.run(u[1:], y)
    with pytest.raises(ValueError, match=r"(u|regressors) must have shape .* at sample 120"):
        estimator.update(np.ones(9), y[0])
    with pytest.raises(ValueError, match="y must be an array of real numbers"):
        estimator.update(u[0], "high")
    if estimator.n_inputs:
        with pytest.raises(ValueError, match=r"(u|regressors) is -inf at sample 120"):
            estimator.update(u[0] - np.inf, y[0])
    estimator.predict(u[0])
    assert to_document(estimator) == before


def test_frames_and_series_are_taken_like_arrays():
    u, y = testing.example_record(2, 1)
    y[50] = np.nan
    expected = r.AdaptiveARMAX(2, 2).run(u, y[:, 0]).prediction
    series = pd.Series(y[:, 0]).astype("Float64")
    np.testing.assert_array_equal(r.AdaptiveARMAX(2, 2).run(pd.DataFrame(u), series).prediction, expected)
    assert expected.shape == (120,)


def test_a_copy_goes_its_own_way(make):
    estimator = make()
    u, y = record_for(estimator, gaps=True)
    estimator.run(u[:73], y[:73])
    forked = copy.copy(estimator).run(u[73:], y[73:])
    np.testing.assert_array_equal(estimator.run(u[73:], y[73:]).prediction, forked.prediction)


def test_an_empty_record_is_no_error(make):
    estimator = make()
    u, y = record_for(estimator)
    assert estimator.run(u[:0], y[:0]).prediction.shape == (0, estimator.n_outputs)
    assert estimator.run(u[:0], y[:0], keep_parameters=True).parameters.shape == (0, len(estimator.parameters))


class Honest:
    def __init__(self):
        self.last = np.zeros(1)

    def predict(self, u):
        return self.last

    def update(self, u, y):
        self.last = y.copy()


class Peeking(Honest):
    def run(self, u, y):
        return r.Trace(y.copy(), np.ones(len(y)))


class Restless(Honest):
    calls = 0

    def predict(self, u):
        self.calls += 1
        return self.last + self.calls


class Scribbling(Honest):
    def update(self, u, y):
        y *= 2


class Borrowing(Honest):
    def update(self, u, y):
        self.last = y


class Restarting(Honest):
    def run(self, u, y):
        return r.Trace(np.vstack([[0], y[:-1]]), np.full(len(y), np.nan))


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        (Peeking, "has seen y"),
        (Restless, "predict changed"),
        (Scribbling, "wrote into"),
        (Borrowing, "kept a view"),
        (Restarting, "in pieces"),
    ],
)
def test_the_checks_catch_a_broken_estimator(kind, message):
    testing.check_estimator(Honest)
    with pytest.raises(AssertionError, match=message):
        testing.check_estimator(kind)


def test_repr_is_the_call_that_makes_it():
    estimator = r.RecursiveARMAX(2, 1, 3, delay=4, adaptation=r.Window(50))
    assert (
        repr(estimator)
        == "RecursiveARMAX(output_lags=2, input_lags=1, noise_lags=3, delay=4, adaptation=Window(length=50))"
    )
    assert eval(repr(estimator), vars(r) | {"Window": r.Window}).get_params() == estimator.get_params()
    assert repr(r.Subspace(2, centre=True)) == "Subspace(order=2, centre=True)"


def test_every_argument_is_a_setting(make):
    estimator = make()
    assert list(estimator.get_params()) == list(inspect.signature(type(estimator)).parameters)
    assert repr(sklearn.base.clone(estimator)) == repr(estimator)


def test_a_setting_that_would_have_no_effect_cannot_be_set():
    estimator = r.RecursiveARX(2, 2, forgetting=0.9)
    with pytest.raises(AttributeError, match=r"forgetting is fixed.*clone\(forgetting="):
        estimator.forgetting = 1.0
    with pytest.raises(ValueError, match="sample_time must be positive"):
        estimator.sample_time = -1
    assert (estimator.forgetting, estimator.clone(forgetting=1.0).forgetting) == (0.9, 1.0)


def test_a_sample_time_set_later_reaches_the_model_and_the_file(make, tmp_path):
    estimator = make()
    estimator.sample_time = 0.03
    estimator.save(tmp_path / "a.json")
    for each in (estimator, estimator.clone(), r.load(tmp_path / "a.json")):
        assert getattr(each, "model", each).sample_time == 0.03


def test_it_goes_on_from_a_memory_map(make, tmp_path):
    estimator = make()
    u, y = record_for(estimator, gaps=True)
    estimator.run(u[:73], y[:73])
    joblib.dump(estimator, tmp_path / "a.joblib")
    stored = (tmp_path / "a.joblib").read_bytes()
    expected = estimator.run(u[73:], y[73:]).prediction
    for mode in ("r", "r+"):
        np.testing.assert_array_equal(joblib.load(tmp_path / "a.joblib", mode).run(u[73:], y[73:]).prediction, expected)
    assert (tmp_path / "a.joblib").read_bytes() == stored


def test_step_is_predict_and_update_and_none_is_a_gap(make):
    whole, stepped, updated = make(), make(), make()
    u, y = record_for(whole)
    y[40], u[60] = np.nan, np.nan
    trace = whole.run(u, y)
    for k in range(len(y)):
        sample = None if k == 60 else u[k], None if k == 40 else y[k]
        np.testing.assert_array_equal(stepped.step(*sample).mean, trace.prediction[k])
        updated.update(*sample)
    assert to_document(stepped) == to_document(updated) == to_document(whole)


def test_squeeze_drops_the_axis_of_a_single_output(make):
    estimator = make()
    u, y = record_for(estimator)
    shape = y.squeeze().shape
    assert estimator.run(u, y, squeeze=True).prediction.shape == shape
    assert estimator.run(u, y.squeeze(), squeeze=False).prediction.shape == y.shape
    assert estimator.forecast(u).prediction.shape == y.shape
    assert estimator.forecast(u, squeeze=True).interval()[0].shape == shape


def test_the_model_is_nobody_elses(make):
    estimator = make()
    u, y = record_for(estimator)
    estimator.run(u, y)
    before = to_document(estimator), to_document(getattr(estimator, "model", estimator))
    for array in [*vars(getattr(estimator, "model", PLANT.clone())).values(), estimator.parameters]:
        if isinstance(array, np.ndarray):
            array += 1
    assert (to_document(estimator), to_document(getattr(estimator, "model", estimator))) == before


def test_a_kalman_predictor_does_not_share_the_callers_model():
    model = r.StateSpace(0.5, 1, 1, noise_gain=1)
    predictor = r.KalmanPredictor(model)
    model.A[:] = 0.9
    assert predictor.model.A == predictor.clone().model.A == 0.5
