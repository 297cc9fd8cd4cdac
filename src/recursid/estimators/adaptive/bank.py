"""The bank of `AdaptiveARMAX`. docs/adaptive.md says how it was chosen.

A saved estimator holds the bank that it ran with, so the bank may change: see `transfer`.
"""

from typing import Any, NamedTuple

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


class _Prefilter(NamedTuple):
    """It starts as C₀ = (1 - root q⁻¹)², and may then follow a candidate's C: each output's "own", or "pooled"."""

    name: str
    root: float
    follows: str | None = None


class _Candidate(NamedTuple):
    prefilter: str
    forgetting: float
    prior: _Prior
    learns_noise: bool = False  # If so, its prefilter follows it, unless that one is fixed.


_DIFFUSE = _Prior(1e6, 1e6, 1e6, 1e6)
_WIDE = _Prior(10, 10, 10, 10)
_DELAYED = _Prior(10, 10, 10, 0)
_NOISE_PRIOR = 3.0

PREFILTERS = (
    _Prefilter("white", 0.0),
    _Prefilter("mild", 0.45),
    _Prefilter("strong", 0.7),
    _Prefilter("severe", 0.85),
    _Prefilter("steady", 0.45, "pooled"),
    _Prefilter("own", 0.45, "own"),
    _Prefilter("agile", 0.45, "pooled"),
)

STEADY = _Candidate("steady", 1.0, _DIFFUSE, learns_noise=True)

CANDIDATES = (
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
    STEADY,
    _Candidate("own", 0.998, _DIFFUSE, learns_noise=True),
    _Candidate("agile", 0.99, _WIDE, learns_noise=True),
    # Fewer parameters, on a noise model learnt above.
    _Candidate("steady", 1.0, _Prior(1e3, 1e3, 1e3, 0)),
    _Candidate("agile", 0.96, _WIDE),
    _Candidate("agile", 0.92, _Prior(1, 0.1, 1, 0, slope=0.8)),
)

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


def plain(rows: Any) -> Any:
    """The rows of a table above as lists, which is how a file holds them."""
    return [plain(row) for row in rows] if isinstance(rows, tuple) else rows


def build(degree: int, n_inputs: int, n_outputs: int) -> tuple[adaptive.Bank, Array, Array]:
    """The bank, and for each output its first prefilters and parameters."""
    names = [each.name for each in PREFILTERS]
    prefilters, reach = np.zeros((len(names), degree)), min(degree, 2)
    for prefilter, each in zip(prefilters, PREFILTERS, strict=True):
        prefilter[-reach:] = np.poly([each.root] * reach)[:0:-1]
    widths = [1, degree * n_outputs, degree * n_inputs, n_inputs, degree * n_outputs]
    known, n = sum(widths[:-1]), sum(widths)
    theta = np.zeros((n_outputs, len(CANDIDATES), n))
    layout, priors, leaders = [], [], np.full(len(names), -1)
    for m, (name, _, prior, learns_noise) in enumerate(CANDIDATES):
        index = names.index(name)
        layout.append((index, n if learns_noise else known))
        priors.append(np.repeat([*prior[:4], _NOISE_PRIOR if learns_noise else 0], widths))
        if learns_noise and PREFILTERS[index].follows:
            leaders[index] = m
        for c in range(n_outputs):
            own_lags = theta[c, m, 1 + c : 1 + degree * n_outputs : n_outputs]
            own_lags[-reach:] = [-prior.slope, 1 + prior.slope] if degree > 1 else 1
            if learns_noise:
                theta[c, m, known + c :: n_outputs] = prefilters[index]
    rates = np.array([candidate.forgetting for candidate in CANDIDATES])
    pooled = np.array([each.follows == "pooled" for each in PREFILTERS], np.int64)
    bank = adaptive.Bank(
        layout=np.array(layout), forgetting=rates, prior=np.array(priors, float), leaders=leaders, pooled=pooled
    )
    return bank, np.tile(prefilters, (n_outputs, 1, 1)), theta
