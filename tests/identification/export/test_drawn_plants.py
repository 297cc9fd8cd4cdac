"""Drawn plants, up to order 8 and with lags of up to 2,000 samples, in every form that they are handed over in."""

import mpmath
import numpy as np
import pytest
import scipy.signal
from lags import draw_poles, exact_step
from plants import steps

import recursid as r
from recursid.identification.answer.entries import response_entry
from recursid.identification.export.model import exported_model
from recursid.identification.export.output import output_model
from recursid.identification.fit.denominator import Denominator
from recursid.identification.fit.estimation import evaluate
from recursid.identification.fit.output_fit import OutputFit, scaled
from recursid.identification.fit.simulation import simulate
from recursid.identification.fit.structure import WHITE, Group, Path, Structure
from recursid.identification.screen.inputs import Inputs
from recursid.identification.screen.outputs import nothing_bad
from recursid.identification.screen.screening import OutputLog

SAMPLES = 12_000


def true_step(poles, zeros, gain, dead_time):
    """Its first samples by partial fractions in 200 digits, and the rest by the difference equation that they fix."""
    first = int(np.ceil(dead_time))
    with mpmath.workdps(200):
        rates = [mpmath.mpc(each) + place * mpmath.mpf(1e-25) for place, each in enumerate(poles)]  # No two are equal.
        step = np.full(len(rates) + 1, mpmath.mpc(gain))
        denominator = np.array([mpmath.mpc(1)])
        for rate in rates:
            above = mpmath.fprod(1 - rate / zero for zero in zeros)
            below = mpmath.fprod(1 - rate / other for other in rates if other is not rate)
            step -= [gain * above / below * mpmath.exp(rate * (k + first - dead_time)) for k in range(len(step))]
            denominator = np.convolve(denominator, [1, -mpmath.exp(rate)])
        numerator = np.convolve(denominator, np.diff(step, prepend=0))[: len(step)]
    real_parts = [[each.real for each in polynomial] for polynomial in (numerator, denominator)]
    return np.append(np.zeros(first), exact_step(*real_parts, SAMPLES - first))


def draw_plant(seed):
    """Up to four inputs, each with up to eight poles in s of its own, or all with the same."""
    rng = np.random.default_rng(seed)
    shared = np.log(draw_poles(rng, 1 + seed % 8) + 0j)
    paths = []
    for i in range(1 + seed // 8 % 4):
        poles = shared if seed % 3 == 0 or i == 0 else np.log(draw_poles(rng, rng.integers(1, 9)) + 0j)
        zeros = [-np.abs(poles).min() * rng.uniform(1.2, 3)] if len(poles) > 1 and rng.random() < 0.5 else []
        dead_time = rng.integers(0, 20) + rng.choice([0, 0.25])
        paths.append((poles, zeros, rng.choice([-1, 1]) * 10 ** rng.uniform(-1, 1), float(dead_time)))
    return paths, seed % 3 == 0


def fitted_with_known_poles(paths, shared, u, y):
    """All that follows the search, which would take minutes on these plants and need not find every pole."""
    own = [Path(i, dead_time, zeros=len(zeros)) for i, (_, zeros, _, dead_time) in enumerate(paths)]
    groups = [Group((each,), Denominator.from_poles(path[0])) for each, path in zip(own, paths, strict=True)]
    structure = Structure((groups[0].with_paths(own),) if shared else tuple(groups))
    inputs = Inputs(u, np.zeros(u.shape, bool), np.array([0, len(y)]))
    log = OutputLog(inputs, y, nothing_bad(y), np.zeros((len(y), 0)))
    signals, scaling = scaled(log, log.suspects)
    fit = evaluate(signals, structure)
    simulation = scaling.level + scaling.scale * simulate(fit, signals)
    whole = slice(0, len(y))
    return output_model(
        0, OutputFit(log, log.suspects, scaling, signals, whole, 1, fit, simulation, WHITE, WHITE, [], False, 0)
    )


def held_step(numerator, denominator, instants):
    """Of a continuous model, by its partial fractions in 60 digits."""
    with mpmath.workdps(60):
        b, a = [mpmath.mpf(each) for each in numerator], [*map(mpmath.mpf, denominator), 0]
        roots = mpmath.polyroots(a, maxsteps=500, extraprec=400)
        residues = [mpmath.polyval(b, root) / mpmath.polyval(a, root, derivative=True)[1] for root in roots]
        terms = list(zip(roots, residues, strict=True))
        return np.array([sum(size * mpmath.exp(root * float(t)) for root, size in terms).real for t in instants], float)


@pytest.mark.parametrize("seed", range(32))
def test_every_form_of_a_drawn_plant_agrees(seed, tmp_path):
    paths, shared = draw_plant(seed)
    levels = 10.0 * np.arange(1, len(paths) + 1)
    moves = np.column_stack([steps([seed, i], 24, SAMPLES // 24) for i in range(len(paths))])
    truth = np.column_stack([true_step(*path) for path in paths])
    y = 7 + scipy.signal.fftconvolve(np.diff(moves, axis=0, prepend=0), truth, axes=0)[:SAMPLES].sum(axis=1)
    output = fitted_with_known_poles(paths, shared, moves + levels, y)
    r.save(exported_model([output], moves + levels, 0.5), tmp_path / "model.json")
    model = r.load(tmp_path / "model.json")

    gains = np.array([path[2] for path in paths])
    close = {"atol": 1e-6 * np.abs(gains).max(), "rtol": 0}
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
        late = int(np.ceil(2 * printed["dead_time"]))
        since = (instants + late) / 2 - printed["dead_time"]
        np.testing.assert_allclose(held_step(numerator, denominator, since), step[instants + late], **close)
