"""The quick bank of `AdaptiveARMAX`, the fits that its model tries, and the tuning of both.

All values here were found by trial on the studies. docs/adaptive.md says on which, and `recursid run adaptive_tuning`
sweeps the main ones. `filters.Tuning` and `watch.Tuning` say what each of their fields does.

A saved estimator holds the bank that it ran with, so the bank may change: see `migration`.
"""

from typing import Any, NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive import filters
from recursid.kernels.adaptive.model import fits, proposals, watch


class _Prior(NamedTuple):
    """Variances, each in noise variances over the square of the regressor's first move. 0 fixes a term."""

    bias: float
    outputs: float
    inputs: float
    direct: float
    slope: float = 0.0  # The prior mean continues the last value, and this share of its slope.


class _Prefilter(NamedTuple):
    """It starts as C₀ = (1 - root q⁻¹)², and may then follow a candidate's C, "pooled" over the outputs."""

    name: str
    root: float
    follows: str | None = None


class _Candidate(NamedTuple):
    prefilter: str
    forgetting: float
    prior: _Prior
    learns_noise: bool = False  # If so, its prefilter follows it, unless that one is fixed.
    drift: tuple[float, float] = (0.0, 0.0)  # The relative steps of the plant's speed and gain at each sample


_DIFFUSE = _Prior(1e6, 1e6, 1e6, 1e6)
_WIDE = _Prior(10, 10, 10, 10)
_DELAYED = _Prior(10, 10, 10, 0)  # No direct term
_NOISE_PRIOR = 3.0  # For the coefficients of C, in the same units

PREFILTERS = (
    _Prefilter("white", 0.0),
    _Prefilter("mild", 0.45),
    _Prefilter("strong", 0.7),
    _Prefilter("severe", 0.85),
    _Prefilter("steady", 0.45, "pooled"),
    _Prefilter("agile", 0.45, "pooled"),
)

STEADY = _Candidate("steady", 1.0, _DIFFUSE, learns_noise=True)

# The quick bank
CANDIDATES = (
    # Plain ARX, so that the mixture is never much worse than it. Screening needs the first, as `rival.LEAST_SQUARES`.
    _Candidate("white", 1.0, _DIFFUSE),
    _Candidate("white", 0.94, _WIDE),
    # Measurement noise on a slow plant, before C can be learnt.
    _Candidate("strong", 0.98, _DELAYED, drift=(0.014, 0.002)),
    # A smooth response, for the first samples.
    _Candidate("strong", 1.0, _Prior(1, 0.005, 0.5, 0, slope=0.88)),
    _Candidate("mild", 0.98, _Prior(1, 0.001, 1, 0, slope=0.8)),
    # Any noise model: extended least squares, and prediction error at two speeds.
    _Candidate("white", 0.998, _DIFFUSE, learns_noise=True),
    STEADY,
    _Candidate("agile", 0.99, _WIDE, learns_noise=True),
    # Fewer parameters, on a noise model learnt above.
    _Candidate("steady", 1.0, _Prior(1e3, 1e3, 1e3, 0)),
    _Candidate("agile", 0.985, _DELAYED, drift=(0.014, 0.003)),
    _Candidate("agile", 0.92, _Prior(1, 0.1, 1, 0, slope=0.8)),
    # Heavy measurement noise on a very slow plant. Without it, one gap can move the estimate of `STEADY` far.
    _Candidate("severe", 1.0, _WIDE),
)

TUNING = filters.Tuning(
    score_memory=0.98,
    score_range=20.0,
    caution=4.0,
    tail=8.0,
    noise_memory=0.99,
    noise_ramp=4.0,
    radius=0.97,
    easing=0.1,
    headroom=100.0,
)

WATCH = watch.Tuning(
    floor=0.015,
    penalty=1.0,
    ridge=3.0,
    passes=15,
    hope=3.0,
    effort=1024,
    wait=0.15,
    backoff=2.0,
    hurry=0.075,
    surprise=10.0,
    doubt=5.0,
    slack=0.002,
    wander=0.5,
    chance=40.0,
    proof=0.5,
    growth=10.0,
    caution=2.0,
    drift=0.02,
    change=0.15,
    persistence=3,
    confirming=1e3,
    calm=200,
    response=0.7,
    disputes=1,
    splits=1,
)


def proposal_table(n_inputs: int, n_outputs: int) -> Array:
    """What each refit tries, in this order. `proposals` says what the rows mean."""
    rows = [(proposals.KEEP, 0, 0.0, 0.0)]
    if n_inputs:
        rows += [(proposals.TOGGLE, fits.COLOURED, 0.0, 0.0)]
    if n_outputs > 1:
        rows += [(proposals.TOGGLE, fits.COUPLED, 0.0, 0.0)]
    rows += [(proposals.ADD_POLE, 0, 0.05, 0.45), (proposals.ADD_POLE, 0, 0.45, 0.8)]
    rows += [(proposals.FRESH, more, 0.1, 0.6) for more in (-3, -1, 0, 1)]
    rows += [(proposals.FRESH_ARX, 0, 0.0, 0.0)]
    return np.array(rows, float)


def plain(rows: Any) -> Any:
    """The rows of a table above as lists, which is how a file holds them."""
    return [plain(row) for row in rows] if isinstance(rows, tuple) else rows


def build(
    prefilters: tuple[_Prefilter, ...],
    candidates: tuple[_Candidate, ...],
    tuning: filters.Tuning,
    degree: int,
    n_inputs: int,
    n_outputs: int,
) -> tuple[filters.State, filters.Work]:
    """The arrays of a bank, from its tables."""
    names = [each.name for each in prefilters]
    coefficients = np.array([_first_coefficients(each, degree) for each in prefilters])
    widths = [1, degree * n_outputs, degree * n_inputs, n_inputs, degree * n_outputs]  # Of [1, Y, U, u, Ê]
    n_parameters = sum(widths)
    n_plant = sum(widths[:-1])

    theta = np.zeros((n_outputs, len(candidates), n_parameters))
    layout = np.zeros((len(candidates), 2), np.int64)
    priors = np.zeros((len(candidates), n_parameters))
    leaders = np.full(len(prefilters), -1)
    for m, candidate in enumerate(candidates):
        p = names.index(candidate.prefilter)
        prior = candidate.prior
        noise_prior = _NOISE_PRIOR if candidate.learns_noise else 0
        priors[m] = np.repeat([prior.bias, prior.outputs, prior.inputs, prior.direct, noise_prior], widths)
        layout[m, filters.PREFILTER] = p
        layout[m, filters.SIZE] = n_parameters if candidate.learns_noise else n_plant
        if candidate.learns_noise and prefilters[p].follows:
            leaders[p] = m
        for c in range(n_outputs):
            own_lags = slice(1 + c, 1 + degree * n_outputs, n_outputs)
            theta[c, m, own_lags] = _extrapolation(prior.slope, degree)
            if candidate.learns_noise:
                theta[c, m, n_plant + c :: n_outputs] = coefficients[p]

    bank = filters.Bank(
        layout=layout,
        forgetting=np.array([each.forgetting for each in candidates]),
        drift=np.array([each.drift for each in candidates]),
        prior=priors,
        leaders=leaders,
    )
    state = filters.start(degree, n_inputs, np.tile(coefficients, (n_outputs, 1, 1)), theta)
    return state, filters.workspace(state, bank, tuning)


def _first_coefficients(prefilter: _Prefilter, degree: int) -> Array:
    """Of C₀, oldest lag first and without the leading 1. At degree 1 it has the root only once."""
    n_roots = min(degree, 2)
    polynomial = np.poly([prefilter.root] * n_roots)
    coefficients = np.zeros(degree)
    coefficients[-n_roots:] = polynomial[:0:-1]
    return coefficients


def _extrapolation(slope: float, degree: int) -> Array:
    """The coefficients of ŷ[k] = y[k-1] + slope (y[k-1] - y[k-2]), oldest lag first."""
    coefficients = np.zeros(degree)
    coefficients[-1] = 1
    if degree > 1:
        coefficients[-1] += slope
        coefficients[-2] = -slope
    return coefficients
