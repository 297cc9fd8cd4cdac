"""The bank of `AdaptiveARMAX`. docs/adaptive.md says how it was chosen.

A saved estimator holds the bank that it ran with, so the bank may change: see `transfer`.
"""

from typing import Any, NamedTuple

import numpy as np

from recursid.kernels.adaptive import mixture
from recursid.kernels.adaptive import watch as watching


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
    drift: tuple[float, float] = (0.0, 0.0)  # The relative steps of the plant's speed and gain at each sample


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
    _Candidate("strong", 0.98, _DELAYED, drift=(0.014, 0.002)),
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
    _Candidate("agile", 0.985, _DELAYED, drift=(0.014, 0.003)),
    _Candidate("agile", 0.92, _Prior(1, 0.1, 1, 0, slope=0.8)),
)

TUNING = mixture.Tuning(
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


# The bank that keeps the model, in the order of `STILL`, `WANDERING` and `CHALLENGER`. A change to these rows,
# unlike one to those above, needs a new `state_version`.
_KEEPER = _Candidate("kept", 1.0, _DIFFUSE, learns_noise=True)
KEEPERS = (_KEEPER, _KEEPER._replace(drift=(5e-4, 1e-3)), _KEEPER._replace(learns_noise=False))
KEEPERS_PREFILTERS = (_Prefilter("kept", 0.45, "pooled"),)
KEEPERS_TUNING = TUNING._replace(score_range=1e3, noise_memory=0.998, radius=0.999)
WATCH = watching.Tuning(
    creep=0.004,
    wander=0.12,
    slack=0.0007,
    surprise=10.0,
    doubt=5.0,
    choice=8.0,
    chance=40.0,
    proof=0.5,
    floor=0.002,
    growth=20.0,
    caution=2.0,
    drift=0.02,
    change=0.15,
    persistence=3,
)


def plain(rows: Any) -> Any:
    """The rows of a table above as lists, which is how a file holds them."""
    return [plain(row) for row in rows] if isinstance(rows, tuple) else rows


def build(
    filters: tuple[_Prefilter, ...],
    candidates: tuple[_Candidate, ...],
    tuning: mixture.Tuning,
    degree: int,
    n_inputs: int,
    n_outputs: int,
) -> tuple[mixture.State, mixture.Work]:
    names = [each.name for each in filters]
    prefilters, reach = np.zeros((len(names), degree)), min(degree, 2)
    for prefilter, each in zip(prefilters, filters, strict=True):
        prefilter[-reach:] = np.poly([each.root] * reach)[:0:-1]
    widths = [1, degree * n_outputs, degree * n_inputs, n_inputs, degree * n_outputs]
    known, n = sum(widths[:-1]), sum(widths)
    theta = np.zeros((n_outputs, len(candidates), n))
    layout, priors, leaders = [], [], np.full(len(names), -1)
    for m, (name, _, prior, learns_noise, _) in enumerate(candidates):
        index = names.index(name)
        layout.append((index, n if learns_noise else known))
        priors.append(np.repeat([*prior[:4], _NOISE_PRIOR if learns_noise else 0], widths))
        if learns_noise and filters[index].follows:
            leaders[index] = m
        for c in range(n_outputs):
            own_lags = theta[c, m, 1 + c : 1 + degree * n_outputs : n_outputs]
            own_lags[-reach:] = [-prior.slope, 1 + prior.slope] if degree > 1 else 1
            if learns_noise:
                theta[c, m, known + c :: n_outputs] = prefilters[index]
    rates = np.array([candidate.forgetting for candidate in candidates])
    pooled = np.array([each.follows == "pooled" for each in filters], np.int64)
    bank = mixture.Bank(
        layout=np.array(layout),
        forgetting=rates,
        drift=np.array([each.drift for each in candidates]),
        prior=np.array(priors, float),
        leaders=leaders,
        pooled=pooled,
    )
    state = mixture.start(degree, n_inputs, np.tile(prefilters, (n_outputs, 1, 1)), theta)
    return state, mixture.workspace(state, bank, tuning)
