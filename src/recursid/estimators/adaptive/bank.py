"""The bank of `AdaptiveARMAX`. docs/adaptive.md says how it was chosen.

Saved estimators hold a row of state for each candidate: a change here needs a new format version.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.kernels import adaptive


class _Prior(NamedTuple):
    """Variances, each in noise variances over the square of the regressor's first move. 0 fixes a term."""

    bias: float
    outputs: float
    inputs: float
    direct: float
    slope: float = 0.0  # The prior mean continues the last value, and this share of its slope.


class _Candidate(NamedTuple):
    prefilter: str
    forgetting: float
    prior: _Prior
    learns_noise: bool = False  # If so, its prefilter follows it, unless that one is fixed.


_DIFFUSE = _Prior(1e6, 1e6, 1e6, 1e6)
_WIDE = _Prior(10, 10, 10, 10)
_DELAYED = _Prior(10, 10, 10, 0)
_NOISE_PRIOR = 3.0

_FIXED = {"white": 0.0, "mild": 0.45, "strong": 0.7, "severe": 0.85}  # C₀ = (1 - root q⁻¹)²
_POOLED = {"steady": True, "own": False, "agile": True}  # These start as "mild" and then follow.

_CANDIDATES = (
    # Plain ARX, so that the mixture is never much worse than it.
    _Candidate("white", 1.0, _DIFFUSE),
    _Candidate("white", 0.985, _WIDE),
    _Candidate("white", 0.94, _WIDE),
    # Measurement noise on a slow plant, before C can be learnt.
    _Candidate("strong", 1.0, _DELAYED),
    _Candidate("severe", 1.0, _WIDE),
    _Candidate("strong", 0.96, _DELAYED),
    # A smooth response, for the first samples.
    _Candidate("strong", 1.0, _Prior(1, 0.005, 0.5, 0, slope=0.88)),
    _Candidate("mild", 0.98, _Prior(1, 0.001, 1, 0, slope=0.8)),
    # Any noise model: extended least squares, and prediction error at three speeds.
    _Candidate("white", 0.998, _DIFFUSE, learns_noise=True),
    _Candidate("steady", 1.0, _DIFFUSE, learns_noise=True),
    _Candidate("own", 0.998, _DIFFUSE, learns_noise=True),
    _Candidate("agile", 0.99, _WIDE, learns_noise=True),
    # Fewer parameters, on a noise model learnt above.
    _Candidate("steady", 1.0, _Prior(1e3, 1e3, 1e3, 0)),
    _Candidate("agile", 0.96, _WIDE),
    _Candidate("agile", 0.92, _Prior(1, 0.1, 1, 0, slope=0.8)),
)

STEADY = _CANDIDATES.index(_Candidate("steady", 1.0, _DIFFUSE, learns_noise=True))

TUNING = adaptive.Tuning(
    score_memory=0.98,
    score_range=20.0,
    caution=4.0,
    tail=15.0,
    noise_memory=0.99,
    noise_ramp=4.0,
    radius=0.97,
    easing=0.1,
    headroom=100.0,
)


def build_bank(degree: int, n_inputs: int, n_outputs: int) -> tuple[adaptive.Bank, Array, Array]:
    """The bank, and for each output its first prefilters and parameters."""
    names = [*_FIXED, *_POOLED]
    prefilters, reach = np.zeros((len(names), degree)), min(degree, 2)
    for prefilter, name in zip(prefilters, names, strict=True):
        prefilter[-reach:] = np.poly([_FIXED.get(name, _FIXED["mild"])] * reach)[:0:-1]
    widths = [1, degree * n_outputs, degree * n_inputs, n_inputs, degree * n_outputs]
    known, n = sum(widths[:-1]), sum(widths)
    theta = np.zeros((n_outputs, len(_CANDIDATES), n))
    layout, priors, leaders = [], [], np.full(len(names), -1)
    for m, (name, _, prior, learns_noise) in enumerate(_CANDIDATES):
        index = names.index(name)
        layout.append((index, n if learns_noise else known))
        priors.append(np.repeat([*prior[:4], _NOISE_PRIOR * learns_noise], widths))
        if learns_noise and name in _POOLED:
            leaders[index] = m
        for c in range(n_outputs):
            own_lags = theta[c, m, 1 + c : 1 + degree * n_outputs : n_outputs]
            own_lags[-reach:] = [-prior.slope, 1 + prior.slope] if degree > 1 else 1
            theta[c, m, known + c :: n_outputs] = prefilters[index] * learns_noise
    rates = np.array([candidate.forgetting for candidate in _CANDIDATES])
    pooled = np.array([_POOLED.get(name, False) for name in names], np.int64)
    bank = adaptive.Bank(np.array(layout), rates, np.array(priors, float), leaders, pooled)
    return bank, np.tile(prefilters, (n_outputs, 1, 1)), theta
