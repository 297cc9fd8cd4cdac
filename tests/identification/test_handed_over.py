"""The model that the user gets is the one that was fitted, in every form that it comes in."""

import json

import control
import mpmath
import numpy as np
import pytest
import scipy.signal
from lags import draw_poles
from plants import noisy, plain_fit, response, steps, through_lags

import recursid as r
from recursid.data.screening import Bad
from recursid.identification import answer
from recursid.identification.fit.export import joined
from recursid.identification.fit.output import output_of
from recursid.identification.fit.problem import Problem, solved
from recursid.identification.fit.search import Search
from recursid.identification.fit.structure import Group, Leg, Structure, angles_of
from recursid.identification.fit.trial import Task, Trial
from recursid.identification.responses import responses_of

SAMPLES = 12_000


def one_pole_at_a_time(poles, zeros, gain, delay, u):
    """The reference: filters of first order, each with a gain of 1."""
    y = gain * np.append(np.zeros(delay + 1), u)[: len(u)].astype(complex)
    for k, pole in enumerate(poles):
        numerator = np.array([1, -zeros[k]]) / (1 - zeros[k]) if k < len(zeros) else np.ones(1)
        y = scipy.signal.lfilter((1 - pole) * numerator, [1, -pole], y)
    return y.real


def draw_plant(seed):
    """Up to four inputs, each with up to eight poles of its own or all with the same."""
    rng = np.random.default_rng(seed)
    shared = draw_poles(rng, 1 + seed % 8)
    paths = []
    for i in range(1 + seed // 8 % 4):
        poles = shared if seed % 3 == 0 or i == 0 else draw_poles(rng, rng.integers(1, 9))
        poles = poles[np.argsort(-np.abs(poles), kind="stable")]
        zeros = [abs(poles[0]) ** rng.uniform(1.2, 3)] if len(poles) > 1 and rng.random() < 0.5 else []
        paths.append((poles, zeros, rng.choice([-1, 1]) * 10 ** rng.uniform(-1, 1), int(rng.integers(0, 20))))
    return paths, seed % 3 == 0


def fitted_with_known_poles(paths, shared, u, y):
    """All that follows the search, which would take minutes on these plants and need not find every pole."""
    legs = [Leg(i, delay + 1, 1 + len(zeros), False) for i, (_, zeros, _, delay) in enumerate(paths)]
    groups = [Group((leg,), angles_of(path[0])) for leg, path in zip(legs, paths, strict=True)]
    structure = Structure((Group(tuple(legs), groups[0].angles),) if shared else tuple(groups))
    task = Task(u, y, np.array([0, len(y)]), None, [path[3] for path in paths])
    problem = Problem(np.ascontiguousarray(((u - u[0]) / task.input_scale).T), y, np.ones(len(y), bool), task.edges)
    fit = solved(problem, structure)
    nothing = Bad(*np.zeros((2, len(y)), bool))
    trial = Trial(problem, Search(problem), fit, slice(0, len(y)), 1, nothing, 0.0, 1.0, y - fit.residual)
    return output_of(task, trial, 0)


def held_step(numerator, denominator, instants):
    """Of a continuous model, by its partial fractions in 60 digits."""
    with mpmath.workdps(60):
        b, a = [mpmath.mpf(each) for each in numerator], [*map(mpmath.mpf, denominator), 0]
        roots = mpmath.polyroots(a, maxsteps=500, extraprec=400)
        residues = [mpmath.polyval(b, root) / mpmath.polyval(a, root, derivative=True)[1] for root in roots]
        terms = list(zip(roots, residues, strict=True))
        return np.array([sum(size * mpmath.exp(root * int(t)) for root, size in terms).real for t in instants], float)


@pytest.mark.parametrize("seed", range(32))
def test_every_form_of_a_drawn_plant_agrees(seed, tmp_path):
    paths, shared = draw_plant(seed)
    levels = 10.0 * np.arange(1, len(paths) + 1)
    moves = np.column_stack([steps([seed, i], 24, SAMPLES // 24) for i in range(len(paths))])
    y = 7 + sum(one_pole_at_a_time(*path, each) for path, each in zip(paths, moves.T, strict=True))
    output = fitted_with_known_poles(paths, shared, moves + levels, y)
    r.save(joined([output], moves + levels, 0.5), tmp_path / "model.json")
    model = r.load(tmp_path / "model.json")

    gains = np.array([path[2] for path in paths])
    close = {"atol": 1e-6 * np.abs(gains).max(), "rtol": 0}
    truth = np.column_stack([one_pole_at_a_time(*path, np.ones(SAMPLES)) for path in paths])
    np.testing.assert_allclose(model.step_response(SAMPLES)[:, 0], truth, **close)
    np.testing.assert_allclose(model.simulate(moves + levels, initial_state="steady")[:, 0], y, rtol=1e-6, atol=1e-5)
    np.testing.assert_allclose(model.frequency_response([0]).ravel(), gains, **close)
    np.testing.assert_allclose(np.ravel(model.to_control().dcgain()), gains, **close)

    record = r.Record(moves, y[:, None], tuple("abcd"), ("y",), 0.5)
    for found, step, gain in zip(output.responses, truth.T, gains, strict=True):
        printed = answer.entry(record, found)
        numerator, denominator = printed["continuous"].values()
        np.testing.assert_allclose([printed["gain"], numerator[-1] / denominator[-1]], gain, **close)
        instants = np.array([0, 2, 4, 10, 50, 400, 3000, 10_000])
        late = int(2 * printed["dead_time"])
        np.testing.assert_allclose(held_step(numerator, denominator, instants // 2), step[instants + late], **close)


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


def test_the_saved_model_of_three_slow_inputs_fits_as_reported(slow):
    u, y, _, found, model, summary = slow
    simulation = model.simulate(u, initial_state="steady")[:, 0]
    assert summary["validation"]["seen"]["fit"] == pytest.approx(plain_fit(y, simulation), abs=0.01)
    assert summary["fit"]["free_run"] == pytest.approx(plain_fit(y[4000:], simulation[4000:]), abs=0.01)
    printed = [each["gain"] for each in summary["responses"]]
    np.testing.assert_allclose(printed, [2, -1, 1.5], rtol=0.005)
    for gains in (model.step_response(20_000)[-1], model.to_control().dcgain(), found.to_control().dcgain()):
        np.testing.assert_allclose(np.ravel(gains), printed, rtol=1e-6)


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
        model = joined(*arguments)
        return model.clone(past_input_gain=model.past_input_gain / 2)

    monkeypatch.setattr("recursid.identification.plant.joined", halved)
    u = steps(0)
    summary = r.identify(u, noisy(response([2], [15, 1], u)), validate=(u, response([2], [15, 1], u))).summary
    fits = [summary["validation"][kind]["fit"] for kind in ("seen", "unseen", "other")]
    assert [*fits, summary["fit"]["free_run"]] == pytest.approx([50] * 4, abs=4)


@pytest.mark.parametrize("lags", [[], [150, 60, 30]], ids=["ARMAX", "StateSpace"])
def test_an_integrator_keeps_the_input_at_which_it_rests(lags):
    u = 40 + steps(1, 20, 200)
    y = noisy(5 + np.cumsum(through_lags(0.01, [*lags, 5], u - 39.7)), 1e-5)
    y = y[1500:] if lags else y[100:]  # By then the lags have come to rest under the first input.
    u = u[-len(y) :]
    model = r.identify(u, y).model
    assert isinstance(model, r.StateSpace if lags else r.ARMAX)
    ramp = model.simulate(np.full(5000, 40.7))[:, 0]
    assert ramp[-1] - ramp[-2] == pytest.approx(0.01, rel=0.01)


def test_each_output_of_a_state_space_model_has_its_own_dead_time():
    u = steps(2, 16, 250)
    clean = np.column_stack([10 + through_lags(2, [200, 120, 60, 30], u), 20 + response([-1], [20, 1], u, 30)])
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


@pytest.mark.parametrize("poles", [[0.8, -0.5], [0.9, -0.9, 0.3], [0.7, 0], [1.02, 0.5], [1, 0.5], [-0.4]])
def test_the_continuous_model_meets_the_samples_whatever_its_poles(poles):
    model = r.ARMAX(-np.poly(poles)[:0:-1], [0.3, 1.0][-len(poles) :], sample_time=0.1)
    (found,) = responses_of(model)
    held = control.c2d(control.ss(control.tf(*found.continuous(0.1))), 0.1)
    step = control.step_response(held, 0.1 * np.arange(40)).outputs
    np.testing.assert_allclose(step, model.step_response(40, squeeze=True), atol=1e-6)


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
