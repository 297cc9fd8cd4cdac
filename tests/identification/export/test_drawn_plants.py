"""Drawn plants, up to order 8 and with lags of up to 2,000 samples, in every form that they are handed over in."""

import mpmath
import numpy as np
import pytest
import scipy.signal
from lags import draw_poles
from plants import steps

import recursid as r
from recursid.identification.answer.entries import response_entry
from recursid.identification.export.model import exported_model
from recursid.identification.export.output import output_model
from recursid.identification.fit.estimation import evaluate
from recursid.identification.fit.output_fit import OutputFit, scaled
from recursid.identification.fit.polynomials import StablePolynomial
from recursid.identification.fit.simulation import simulate
from recursid.identification.fit.structure import Group, Numerator, Structure
from recursid.identification.screen.inputs import Inputs
from recursid.identification.screen.outputs import nothing_bad
from recursid.identification.screen.screening import OutputLog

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
    numerators = [Numerator(i, delay + 1, 1 + len(zeros), False) for i, (_, zeros, _, delay) in enumerate(paths)]
    groups = [
        Group((each,), StablePolynomial.from_roots(path[0])) for each, path in zip(numerators, paths, strict=True)
    ]
    structure = Structure((Group(tuple(numerators), groups[0].denominator),) if shared else tuple(groups))
    log = OutputLog(Inputs(u, np.zeros(u.shape, bool), np.array([0, len(y)])), y, nothing_bad(y))
    signals, scaling = scaled(log, log.suspects)
    fit = evaluate(signals, structure)
    simulation = scaling.level + scaling.scale * simulate(fit, signals)
    chosen = OutputFit(log, log.suspects, scaling, signals, slice(0, len(y)), 1, fit, simulation, [], [])
    return output_model(0, chosen, alternatives=[], fractional=False)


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
    r.save(exported_model([output], moves + levels, 0.5), tmp_path / "model.json")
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
        printed = response_entry(record, found)
        numerator, denominator = printed["continuous"].values()
        np.testing.assert_allclose([printed["gain"], numerator[-1] / denominator[-1]], gain, **close)
        instants = np.array([0, 2, 4, 10, 50, 400, 3000, 10_000])
        late = int(2 * printed["dead_time"])
        np.testing.assert_allclose(held_step(numerator, denominator, instants // 2), step[instants + late], **close)
