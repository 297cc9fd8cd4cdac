"""The plain batch fits, and screening for any method."""

from functools import partial

import numpy as np
import pytest
from scipy.optimize import curve_fit
from scipy.signal import lfilter
from studies import planned, scores

from recursid import ARMAX, SSARX, StateSpace, Subspace
from recursid.bench.baselines.output_error import OutputError
from recursid.bench.baselines.reduced_arx import ReducedARX
from recursid.bench.baselines.subspace import Shortening
from recursid.bench.cases.paths import Mode, Path
from recursid.bench.experiments.prediction import PredictionTrial
from recursid.bench.experiments.screening import screened
from recursid.bench.peers.nfoursid import NFourSID
from recursid.bench.peers.statsmodels import Statsmodels
from recursid.scores.models import relative_error


def step_error(model, truth, samples=300):
    return relative_error(model.step_response(samples), truth.step_response(samples))


def steps(rng, inputs=1):
    return np.repeat(rng.normal(size=(50, inputs)), 30, axis=0)


def test_the_output_error_fit_is_scipys_minimum():
    rng = np.random.default_rng(0)
    u = steps(rng)[:, 0]
    y = 5 + lfilter([0, 0.2], [1, -0.9], u) + 0.5 * rng.normal(size=len(u))

    def simulated(u, b, a, level, start):
        return level + lfilter([0, b], [1, -a], u) + start * a ** np.arange(len(u))

    b, a, *_ = curve_fit(simulated, u, y, [0.2, 0.9, 5, 0])[0]
    assert step_error(OutputError(1).fit(u, y).model, ARMAX([a], [b])) < 1e-4


@pytest.mark.parametrize("method", [OutputError, ReducedARX])
@pytest.mark.parametrize("seed", range(6))
def test_it_finds_a_drawn_plant_with_offsets_gaps_and_a_running_start(method, seed):
    rng = np.random.default_rng(seed)
    modes = (Mode(rng.uniform(0.05, 0.3), rng.uniform(0.05, 0.5)),) * (seed % 2)
    truth = Path(rng.normal(), lags=tuple(rng.uniform(2, 40, 2)), modes=modes, dead_time=0.5).sampled.clone(delay=0)
    u = steps(rng)
    y = truth.simulate(u)
    y += 900 + 0.005 * y.std() * rng.normal(size=y.shape)
    y[700:720] = np.nan
    predictor = method(truth.order, direct=True).fit(40 + u[100:], y[100:])
    assert step_error(predictor.model, truth) < 0.02
    assert np.abs(predictor.run(40 + u, y).prediction - y)[-300:].max() < 0.1 * np.nanstd(y)


@pytest.mark.parametrize("method", [OutputError, ReducedARX])
def test_it_takes_several_inputs_and_outputs(method):
    rng = np.random.default_rng(1)
    truth = StateSpace(np.diag([0.9, 0.6]), [[0.1, 0.3], [1, -0.5]], [[1, 0.5], [-20, 30]])
    u = steps(rng, 2)
    y = truth.simulate(u) + [0.01, 0.3] * rng.normal(size=(len(u), 2))
    assert step_error(method(2).fit(u, y).model, truth) < 0.01


def test_in_a_loop_under_a_load_the_long_model_is_right_where_the_plain_fit_is_not():
    rng = np.random.default_rng(0)
    truth = ARMAX([0.9], [0.2])
    set_point, load = np.repeat(rng.normal(size=100), 50), lfilter([0.1], [1, -0.98], rng.normal(size=5000))
    u = lfilter([2, -1.8], [1, -0.5], set_point - load)  # u = 2 (r - y), in the same sample
    y = truth.simulate(u, squeeze=True) + load
    assert (
        step_error(ReducedARX(1).fit(u, y).model, truth) < 0.1 < 0.2 < step_error(OutputError(1).fit(u, y).model, truth)
    )


@pytest.mark.parametrize(
    "method",
    [
        partial(ReducedARX, 1, lags=80),
        partial(Shortening, 1, horizon=50, centre=True),
        partial(Shortening, 1, horizon=50, centre=True, weighting="cva"),
        partial(NFourSID, 1, horizon=50),
        partial(Statsmodels, 1, 1, extra_lags=60),
    ],
)
def test_a_setting_that_was_tuned_on_long_logs_serves_a_short_one(method):
    u, noise = np.random.default_rng(0).normal(size=(2, 100))
    truth = ARMAX([0.6], [1.0])
    y = 5 + truth.simulate(u, squeeze=True) + 0.01 * noise
    assert step_error(method().fit(u, y).model, truth) < 0.05


@pytest.mark.parametrize(("options", "kind"), [({}, SSARX), ({"weighting": "cva"}, Subspace)])
def test_a_long_log_keeps_the_horizon(options, kind):
    u, noise = np.random.default_rng(0).normal(size=(2, 400))
    y = ARMAX([0.6], [1.0], noise_gain=0.3).simulate(u, noise)
    ours, plain = (method(1, 20, centre=True, **options).fit(u, y).model for method in (Shortening, kind))
    assert step_error(ours, plain) < 1e-12


SENTINEL = ("system=process", "input=random_steps", "samples=1500", "training=1500", "metrics=[step_error]", "seeds=3")


@pytest.mark.parametrize("fault", ["sentinel", "stuck"])
def test_screening_saves_a_baseline_from_bad_samples(fault):
    bare, saved = (
        scores("plain", *SENTINEL, f"fault={fault}", "methods=[oe]", f"+estimator.oe.prepare={steps}")["value"]
        for steps in ("[centre]", "[screen,centre]")
    )
    assert saved.max() < 0.03
    assert not bare.max() < 0.1


def test_screening_never_shows_a_prediction_its_own_sample():
    plan = planned("plain", *SENTINEL, "fault=spikes", "methods=[arx]", "+estimator.arx.prepare=[screen]")
    (cell,) = plan["cells"].values()
    trial = PredictionTrial(cell, 0)
    u, y, whole = trial.log.u, trial.log.y, trial.given.y
    assert 5 < np.isnan(whole).sum() < 30
    for end in np.flatnonzero(np.isnan(whole))[:5]:
        for samples in (end, end + 1):
            np.testing.assert_array_equal(screened(u[:samples], y[:samples], 2, np.zeros(1, int)), whole[:samples])
