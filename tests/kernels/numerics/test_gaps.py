"""Missing samples, on 200 plants, for every recursive estimator."""

from pathlib import Path

import gappy
import numpy as np
import pytest
from gappy import METHODS, PATTERNS, deviations, draw_log, harm, with_gaps
from zoo import PUBLIC, simulate

import recursid as r

SEEDS = range(200)

# With λ = 1, or little to learn from, a step that is skipped or taken on a stand-in has a lasting effect.
PATH_DEPENDENT = {"armax", "armax_forgetting", "extended", "characteristic", "peterka_difference"}
# These are at times far off without any gap: in a local minimum, or by a variance that leaves out the parameters.
# A gap changes where that happens, so they are held to how often it does.
ERRATIC = {"oe", "box_jenkins", "rpbsid", "rpbsid_steady"}


def test_every_estimator_of_a_plant_is_here():
    kinds = {kind for kind in PUBLIC if isinstance(kind, type) and issubclass(kind, r.Estimator)}
    assert kinds - {type(make(draw_log(0).plant)) for make in METHODS.values()} == {r.Estimator, r.RLS}


@pytest.mark.slow
@pytest.mark.parametrize("method", [name for name in METHODS if name not in ERRATIC])
def test_gaps_do_no_lasting_harm_and_no_prediction_is_overconfident(method):
    ratios, errors = np.array([list(harm(method, seed).values()) for seed in SEEDS]).T
    assert errors.max() < 10
    assert np.mean(ratios <= 1.2) >= (0.99 if method in PATH_DEPENDENT else 1)
    assert ratios.max() < 2


@pytest.mark.slow
@pytest.mark.parametrize("method", sorted(ERRATIC))
def test_gaps_make_an_erratic_method_no_more_so(method):
    ratios, surprised = [], []
    for seed in SEEDS:
        plant, u, y = draw_log(seed)
        logs = [(y, 0), *(with_gaps(y, pattern, seed) for pattern in PATTERNS)]
        traces = [METHODS[method](plant).run(u, log) for log, _ in logs]
        surprised.append([deviations(y, trace)[gappy.START :].max() > 10 for trace in traces])
        ratios += [
            gappy.later_ratio(y, trace, traces[0], end) for trace, (_, end) in zip(traces[1:], logs[1:], strict=True)
        ]
    counts = np.sum(surprised, axis=0)
    assert np.mean(np.less_equal(ratios, 1.2)) > 0.95
    assert counts[1:].max() <= counts[0] + 2 * np.sqrt(counts[0])


@pytest.mark.parametrize("method", ["adaptive", "arx", "characteristic", "peterka", "peterka_difference", "observer"])
def test_a_held_input_widens_the_prediction_enough(method):
    for seed in SEEDS[:40]:
        plant, u, y = draw_log(seed)
        estimator = METHODS[method](plant)
        y, (gappy_u, end) = y[:, : estimator.n_outputs], with_gaps(u, "thirty", seed)
        assert deviations(y, estimator.run(gappy_u, y))[end - 30 : end + 30].max() < 10


def test_one_gap_leaves_the_adaptive_model_as_it_was():
    changes = []
    for seed in SEEDS[::4]:  # The slow plants
        _, u, y = draw_log(seed)
        responses = []
        for log in (y, with_gaps(y, "one", seed)[0]):
            estimator = r.AdaptiveARMAX(2)
            estimator.run(u, log)
            responses.append(estimator.steady_model.step_response(200))
        changes.append(np.linalg.norm(responses[1] - responses[0]) / np.linalg.norm(responses[0]))
    assert np.median(changes) < 0.002 and max(changes) < 0.1


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_forecast_intervals_cover(method):
    """The share of 95 % intervals that hold y, 1, 5 and 20 steps ahead, over 720 forecasts."""
    inside = []
    for seed in SEEDS[:80]:
        plant, u, y = draw_log(seed)
        estimator = METHODS[method](plant)
        y = y[:, : estimator.n_outputs]
        estimator.run(u[:500], y[:500])
        for k in range(500, 1400, 100):
            lower, upper = estimator.forecast(u[k : k + 20]).interval()
            inside.append(((lower < y[k : k + 20]) & (y[k : k + 20] < upper))[[0, 4, 19], 0])
            estimator.run(u[k : k + 100], y[k : k + 100])
    coverage = np.mean(inside, axis=0)
    assert (coverage > 0.88).all() and (coverage < (1 if "rpbsid" in method else 0.99)).all()


@pytest.mark.parametrize("transform", ["difference", "log_ratio"])
def test_forecasts_of_a_transformed_series_equal_the_true_filters(transform):
    plant = r.ARMAX([-0.8, 1.8], past_noise_gain=[0.005], noise_gain=0.01)  # Its steps are ARMA(1, 1).
    levels = plant.simulate(None, np.random.default_rng(0).normal(size=5000))
    back = np.exp if transform == "log_ratio" else np.array
    estimator = r.PeterkaFilter(
        1, moving_average=[0.5], noise_covariance=1e-4, n_inputs=0, transform=transform, bias=False
    )
    best = r.KalmanPredictor(plant)
    estimator.run(None, back(levels)), best.run(None, levels)
    ours, true = estimator.forecast(steps=20), best.forecast(steps=20)
    scale = ours.prediction**2 if transform == "log_ratio" else 1
    np.testing.assert_allclose(ours.covariance[:, 0] / scale, true.covariance[:, 0], rtol=0.15)


def test_the_observers_variance_grows_through_a_gap_as_the_kalman_filters_does():
    observer = r.AdjustingObserver([[-1, 1], [0, -2]], [[0], [1]], [1, 0], [5, 2], 0.1)
    rng = np.random.default_rng(0)
    u = rng.normal(size=2020)
    observer.run(u[:2000], observer.model.simulate(u[:2000], rng.normal(size=2000)))
    ours, true = observer.forecast(u[2000:]), r.KalmanPredictor(observer.model).forecast(u[2000:])
    np.testing.assert_allclose(ours.covariance, true.covariance, rtol=0.1)
    assert ours.covariance[-1] > 2 * ours.covariance[0]


def test_the_adaptive_method_starts_on_an_output_that_is_measured_at_every_second_sample():
    u, y = simulate(3000)
    trace = r.AdaptiveARMAX(2).run(u, np.where(np.arange(3000) % 2, y, np.nan))
    assert np.isfinite(trace.prediction[30:]).all()
    assert r.fit(y[2001::2], trace.prediction[2001::2]) > 90


def test_one_empty_cell_in_a_slow_log():
    _, u, y = np.genfromtxt(Path(__file__).parents[2] / "samples/cases/one_gap.csv", delimiter=",", skip_header=1).T
    estimator = r.AdaptiveARMAX(2)
    errors = (y - estimator.run(u, y).prediction)[np.isnan(y).argmax() :]
    assert np.nanmax(np.abs(errors)) < 5 * 0.016 and np.nanstd(errors) < 1.15 * 0.016
    assert estimator.steady_model.frequency_response([0]).real.item() == pytest.approx(1.58, rel=0.03)
