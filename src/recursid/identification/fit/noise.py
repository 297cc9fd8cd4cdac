"""The order of the noise model."""

from dataclasses import replace

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.problem import Fit, best_of, optimised
from recursid.identification.fit.starts import noise_for
from recursid.identification.fit.structure import angles_of, roots

_HIGHEST = 3
_LONG = 10_000  # samples


def with_noise(fit: Fit, index: int | None = None, least: int = 0, most: int = _HIGHEST) -> Fit:
    """The best of the orders up to the first that leaves white errors. Group `index` moves too, or else all do."""
    most = 1 if fit.problem.broken and len(fit.problem.y) > _LONG else most
    found = [optimised(fit.problem, fit.structure, index)]
    if least == 0:
        found.append(optimised(fit.problem, replace(fit.structure, noise=()), index))
    if len(fit.structure.noise) > 2:
        found.append(optimised(fit.problem, replace(fit.structure, noise=noise_for(fit)), index))
    while not is_white(fit.errors) and (order := len(fit.structure.noise) // 2) < most:
        c, d = roots(fit.structure.noise[:order]), roots(fit.structure.noise[order:])
        noises = [
            angles_of(np.append(c, zero)) + angles_of(np.append(d, pole)) for zero, pole in ((0, 0.1), (0.9, 0.97))
        ]
        fit = best_of(optimised(fit.problem, replace(fit.structure, noise=noise), index) for noise in noises)
        found.append(fit)
    return best_of(found)


def is_white(errors: Array) -> bool:
    """Box and Pierce's test on ten lags, at a level of about 1e-4."""
    squares = errors @ errors + 1e-300
    correlations = np.array([errors[lag:] @ errors[:-lag] / squares for lag in range(1, 11)])
    return bool(np.count_nonzero(errors) * (correlations @ correlations) < 36)
