"""What every estimator promises."""

import copy

import numpy as np
import pandas as pd
import pytest
from zoo import ESTIMATORS, record_for

import recursid as r
from recursid import testing
from recursid.storage.documents import to_document


@pytest.fixture(params=ESTIMATORS)
def make(request):
    return ESTIMATORS[request.param]


def test_the_zoo_holds_every_public_estimator():
    public = [getattr(r, name) for name in r.__all__]
    kinds = {kind for kind in public if isinstance(kind, type) and issubclass(kind, r.Estimator)}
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
