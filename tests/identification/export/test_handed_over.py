"""The model that the user gets is the one that was fitted, in every form that it comes in."""

import json

import control
import numpy as np
import pytest
import scipy.signal
from plants import noisy, plain_fit, response, steps, through_lags

import recursid as r
from recursid.identification.choose.finalists import Finalists
from recursid.identification.export.model import exported_model
from recursid.identification.fit.denominator import Denominator
from recursid.identification.fit.estimation import evaluate
from recursid.identification.fit.structure import Group, Path, Start, Structure


@pytest.fixture(scope="module")
def slow(tmp_path_factory):
    """Three inputs with lags of some hundreds of samples, and coloured noise, as the files have them."""
    u = np.column_stack([steps(i, 8000 // hold, hold) for i, hold in enumerate([400, 500, 800])]) + 30
    plant = [(2, [300, 90]), (-1, [500, 150]), (1.5, [200, 60])]
    clean = 50 + sum(through_lags(*path, each - 30) for path, each in zip(plant, u.T, strict=True))
    errors = 0.004 * np.random.default_rng(0).normal(size=len(u))
    y = clean + scipy.signal.lfilter([1], [1, -0.8], errors)
    found, folder = r.identify(u, y), tmp_path_factory.mktemp("slow")
    found.save(folder)
    return u, y, errors, found, r.load(folder / "model.json"), json.loads((folder / "summary.json").read_text())


@pytest.mark.slow
def test_the_saved_model_of_three_slow_inputs_fits_as_reported(slow):
    u, y, _, found, model, summary = slow
    simulation = model.simulate(u, initial_state="steady")[:, 0]
    assert summary["validation"]["seen"]["fit"] == pytest.approx(plain_fit(y, simulation), abs=0.01)
    assert summary["fit"]["free_run"] == pytest.approx(plain_fit(y[4000:], simulation[4000:]), abs=0.01)
    printed = [each["gain"] for each in summary["responses"]]
    np.testing.assert_allclose(printed, [2, -1, 1.5], rtol=0.005)
    for gains in (model.step_response(20_000)[-1], model.to_control().dcgain(), found.to_control().dcgain()):
        np.testing.assert_allclose(np.ravel(gains), printed, rtol=1e-6)


@pytest.mark.slow
def test_a_state_space_model_has_the_noise_of_the_plant(slow):
    u, _, errors, _, model, _ = slow
    pulse = model.simulate(u[:30], np.eye(30, 1)) - model.simulate(u[:30])
    np.testing.assert_allclose(pulse[:, 0], errors.std() * 0.8 ** np.arange(30), atol=2e-4)


def test_an_armax_model_has_the_noise_of_the_plant():
    u, plant = steps(0, 50, 40), r.ARMAX([0.9], [0.2], past_noise_gain=[0.01], noise_gain=0.02)
    model = r.identify(u, plant.simulate(u, np.random.default_rng(0).normal(size=len(u)))).model
    pulses = [each.simulate(np.zeros(30), np.eye(30, 1)) - each.simulate(np.zeros(30)) for each in (model, plant)]
    assert isinstance(model, r.ARMAX)
    np.testing.assert_allclose(*pulses, atol=0.002)


def test_a_reported_fit_is_that_of_the_exported_model(monkeypatch):
    def halved(*arguments):
        model = exported_model(*arguments)
        return model.clone(past_input_gain=model.past_input_gain / 2)

    monkeypatch.setattr("recursid.identification.export.plant.exported_model", halved)
    u = steps(0)
    summary = r.identify(u, noisy(response([2], [15, 1], u)), validate=(u, response([2], [15, 1], u))).summary
    fits = [summary["validation"][kind]["fit"] for kind in ("seen", "unseen", "other")]
    assert [*fits, summary["fit"]["free_run"]] == pytest.approx([50] * 4, abs=4)


@pytest.mark.parametrize("lags", [[], [150, 60, 30]], ids=["ARMAX", "StateSpace"])
def test_an_integrator_keeps_the_input_at_which_it_rests(lags, monkeypatch):
    """The fit is given its structure. With four lags, round-off decides whether a search finds the integrator."""
    u = 40 + steps(1, 20, 200)
    y = noisy(5 + np.cumsum(through_lags(0.01, [*lags, 5], u - 39.7)), 1e-5)
    denominator = Denominator.from_poles(np.append(-1 / np.array([*lags, 5]), 0))
    structure = Structure((Group((Path(0, zeros=len(lags) + 2),), denominator),), start=Start.FREE)

    def given(candidates, signals, start):
        fit = evaluate(signals, structure)
        return Finalists(fit, None, [], False, fit)

    monkeypatch.setattr("recursid.identification.choose.output.find_finalists", given)
    monkeypatch.setattr("recursid.identification.choose.output.finished", lambda fit, may_integrate: fit)
    found = r.identify(u[1500:], y[1500:])
    model = found.model
    assert np.diff(found.simulate(np.full(9, 40.7), squeeze=True)) == pytest.approx(0.01, rel=0.01)
    assert isinstance(model, r.StateSpace if lags else r.ARMAX)
    ramp = model.simulate(np.full(5000, 40.7))[:, 0]
    assert ramp[-1] - ramp[-2] == pytest.approx(0.01, rel=0.01)


@pytest.mark.slow
def test_each_output_of_a_state_space_model_has_its_own_dead_time(monkeypatch):
    monkeypatch.setattr("recursid.identification.export.model._MOST_ROUND_OFF", 0)
    u = steps(2, 16, 250)
    clean = np.column_stack([10 + through_lags(2, [200, 60], u), 20 + response([-1], [20, 1], u, 30)])
    found = r.identify(u + 5, clean + 1e-5 * np.random.default_rng(0).normal(size=clean.shape))
    assert isinstance(found.model, r.StateSpace)
    np.testing.assert_allclose(found.model.simulate(u + 5, initial_state="steady"), clean, atol=1e-3)


@pytest.mark.parametrize("denominator", [[5, 1], [20, 12, 1]])
@pytest.mark.parametrize("dead_time", [3.2, 3.5, 10.8])
def test_a_dead_time_between_two_samples_gives_the_right_margin(denominator, dead_time):
    u = steps(0, 40, 25)
    tenths = np.array(denominator) * 10.0 ** np.arange(len(denominator))[::-1]
    y = response([2], tenths, np.repeat(u, 10), round(10 * dead_time))[::10]
    found = r.identify(u, noisy(y, 0.001))
    plant = control.tf([2], denominator) * control.tf(*control.pade(dead_time, 6))
    assert control.margin(found.to_control(6))[0] == pytest.approx(control.margin(plant)[0], rel=0.005)
    (path,) = found.summary["responses"]
    assert path["dead_time"] == pytest.approx(dead_time, abs=0.1 if len(denominator) == 2 else 0.3)
    assert path["dead_time_interval"][0] < dead_time < path["dead_time_interval"][1]


def test_a_true_jump_keeps_its_whole_dead_time():
    u = steps(0)
    (path,) = r.identify(u, noisy(response([8, 2], [10, 1], u, 4), 0.002)).summary["responses"]
    assert path["dead_time"] == 4
    np.testing.assert_allclose(path["continuous"]["numerator"], [0.8, 0.2], rtol=0.01)


def test_a_given_dead_time_stays_as_it_is():
    u = steps(0, 40, 25)
    y = response([2], [50, 1], np.repeat(u, 10), 35)[::10]
    assert r.identify(u, noisy(y, 0.001), delay=4).summary["responses"][0]["dead_time"] == 4


def test_the_level_of_the_model_is_where_a_drifting_load_has_ended():
    u = steps(3, 30, 50)
    load = np.cumsum(0.001 + 0.002 * np.random.default_rng(0).normal(size=len(u)))
    model = r.identify(u, noisy(response([2], [15, 1], u), 0.01) + load, degree=1).model
    assert model.simulate([0], initial_state="steady").item() == pytest.approx(load[-1], abs=0.1)


def test_the_level_of_the_model_is_that_of_the_last_experiment():
    u = np.tile(steps(4, 8, 50), 2)[:, None]
    y = noisy(np.tile(response([2], [15, 1], u[:400, 0]), 2)) + np.repeat([10, 20], 400)
    model = r.identify(r.Record(u, y[:, None], ("u",), ("y",), run_starts=(400,))).model
    assert model.simulate([0], initial_state="steady").item() == pytest.approx(20, abs=0.02)


def test_noise_that_two_outputs_share_is_in_the_model():
    u, root = steps(5), np.array([[0.02, 0], [0.03, 0.01]])
    y = np.column_stack([response([2], [15, 1], u), response([1], [5, 1], u)])
    model = r.identify(u, y + np.random.default_rng(0).normal(size=y.shape) @ root.T).model
    np.testing.assert_allclose(model.noise_gain @ model.noise_gain.T, root @ root.T, rtol=0.1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("seed", "options"), [(2, {"degree": 3}), (0, {"degree": 5, "method": "adaptive"})])
def test_no_warning_of_a_library_reaches_the_user(seed, options):
    u = steps(seed, 8, 50)
    found = r.identify(u, noisy(response([2], [15, 1], u), 0.01, seed), **options)
    assert found.to_control().dcgain() == pytest.approx(2, rel=0.02)
