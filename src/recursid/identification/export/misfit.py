"""How much of the answer to the inputs the model misses: a test of its lack of fit, against a richer model."""

from dataclasses import replace

import numpy as np

from recursid._arrays import Array
from recursid.identification.candidates.fresh import bank
from recursid.identification.fit.covariance import gradient_rows
from recursid.identification.fit.estimation import Fit
from recursid.identification.fit.regressors import acting_input, mirrored, path_rows, solve_normal, whiten
from recursid.identification.fit.signals import FLOOR
from recursid.identification.fit.simulation import forced_response
from recursid.identification.fit.structure import NoiseModel, Path

_CHANCE = 4.0  # Noise alone seldom changes the richer model by more than this many times its mean square.


def misfit(fit: Fit, noise: NoiseModel) -> float:
    """The RMS of what the richer model adds beyond chance, as a share of the model's own answer.

    `noise` describes the residual, so that a load does not count as a misfit.
    """
    signals = fit.signals
    answer = forced_response(fit, signals)[signals.known].std()
    if not answer > 0:
        return 0.0
    rows = np.vstack([gradient_rows(fit), _richer_rows(fit)])
    if 2 * len(rows) > signals.n_known:
        return 0.0

    whitened = np.vstack([rows, fit.residual, signals.floor / FLOOR])
    whiten(whitened, signals, noise)
    regressors, errors, unit_noise = whitened[:-2], whitened[-2], whitened[-1]
    influence = solve_normal(regressors @ regressors.T, regressors)
    changes = influence @ errors
    left = errors - changes @ regressors
    variance = (left @ left + FLOOR**2 * unit_noise @ unit_noise) / (signals.n_known - len(rows))

    centred = rows[:, signals.known] - rows[:, signals.known].mean(axis=1, keepdims=True)
    gram = centred @ centred.T / signals.n_known
    by_chance = variance * np.sum(gram * (influence @ influence.T))
    return float(np.sqrt(max(changes @ gram @ changes - _CHANCE * by_chance, 0)) / answer)


def _richer_rows(fit: Fit) -> Array:
    """A curved sensor. For each path, lags of every speed, and a gain that varies with the level and with time."""
    signals = fit.signals
    structure = fit.structure
    time = np.linspace(-1, 1, signals.samples)
    answer = forced_response(fit, signals)
    blocks = [mirrored(np.array([answer**2, answer**3]), structure.growth, signals.edges)]
    for (group, path), own in zip(structure.paths, fit.path_slices, strict=True):
        u = acting_input(signals, path)
        steps = np.diff(u, prepend=u[0])
        bent = replace(signals, u=np.array([u**2, u**3, np.cumsum(time * steps)]))
        numerator = fit.coefficients[None, own]
        rows = [path_rows(bent, group, Path(row, path.dead_time), numerator) for row in range(len(bent.u))]
        blocks += rows if group.denominator.unstable else [mirrored(np.vstack(rows), structure.growth, signals.edges)]

        lags = bank(path.input, signals.samples)
        blocks.append(path_rows(signals, lags, replace(path, zeros=lags.order - 1)))
    return np.vstack(blocks)
