"""The arrays of a bank of recursive ARMAX filters. `mixture` has the recursion.

Each filter has, for each output, the parameters θ of the regressor φ = [1, Y, U, u, Ê] and their covariance P in UD
factors. P is relative to the variance of the noise. The parameters before those of Ê are the *plant's*.
"""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import inline
from recursid.kernels.numerics import bridge as gaps
from recursid.kernels.numerics import lags as past
from recursid.kernels.numerics import noise as noise_estimate

PREFILTER, SIZE = range(2)  # The columns of `Bank.layout`
SPEED, GAIN = range(2)  # The columns of `Bank.drift`
PREDICTED, LEARNT = range(2)  # `State.counters`: the samples predicted, and the complete samples learnt from

LEAST_VARIANCE = 1e-200  # A variance is kept above this, so that a quotient by it stays finite.
_START_PATIENCE = 20  # Samples to wait for lags without a gap, before starting from stand-ins. Found by trial.


class Tuning(NamedTuple):
    """Its fields can be set under `mixture` in `conf/estimator/adaptive_retuned.yaml`, so their names must stay."""

    score_memory: float  # The forgetting factor of the log-likelihoods
    score_range: float  # No log-likelihood falls further behind the best, so any filter can come back.
    caution: float  # A filter loses its weight at a sample whose leverage passes this.
    tail: float  # The degrees of freedom of the Student likelihood
    noise_memory: float  # The forgetting factor of the noise's variance
    noise_ramp: float  # Early errors count for less in that variance, as this power of time.
    radius: float  # The largest root of a prefilter
    easing: float  # The share of the way to its leader's C that a prefilter moves at each sample
    headroom: float  # The factor by which forgetting may raise an unexcited variance over its prior


class Bank(NamedTuple):
    """The design of the filters."""

    layout: Integers  # [filter] is the index of its prefilter, and the number of its parameters.
    forgetting: Array  # [filter] is λ.
    drift: Array  # [filter] is the relative step that the plant's speed and gain may take at each sample.
    prior: Array  # [filter] is each parameter's variance times the square of its regressor. 0 holds it fixed.
    leaders: Integers  # [prefilter] is the filter whose C it follows, or -1.


class State(NamedTuple):
    lags: past.Lags
    origin: Array  # The levels from which [1, Y, U, u] is measured. It has an entry for each of the plant's parameters.
    direct: Integers  # [input] is whether its present value is a regressor.
    residuals: Array  # Ê: the mixture's last a-posteriori errors
    scale: Array  # The square of each regressor when it first moved, and 0 before
    counters: Integers
    prefilters: Array  # [output, prefilter] is C₀, oldest lag first.
    filtered: Array  # [output, prefilter] is the past of [ψ, ỹ, ẽ] = [φ, y, ê] / C₀.
    theta: Array  # [output, filter]
    columns: Array  # [output, filter] is U of P = U D Uᵀ.
    diagonal: Array  # [output, filter] is D.
    limit: Array  # [filter] is the wind-up guard's limit on D.
    peak: Array  # The largest square of each regressor, for the same guard
    scores: Array  # [output, filter] is the recent log-likelihood, less that of the best filter.
    noise: noise_estimate.Noise
    bridge: gaps.Bridge


class Work(NamedTuple):
    """The design, and the values of the present sample. Variances are over that of the noise."""

    bank: Bank
    tuning: Tuning
    drift_samples: Array  # Set by the caller: the samples of drift to allow for after this one
    bridge: gaps.Work
    regressor: Array  # φ
    filtered: Array  # [output, prefilter] is [ψ, ỹ, ẽ]. Until y is seen, the last two lack the present sample.
    projected: Array  # [output, filter] is Uᵀ ψ.
    predictions: Array  # [output, filter], measured from the origin
    leverages: Array  # [output, filter] is ψᵀ P ψ: the variance that the parameters add to the prediction.
    disturbances: Array  # [output, filter] is the rest of its variance: 1, and more in and after a gap.
    weights: Array  # [output, filter]
    largest_leverages: Array  # [filter], over the outputs, before any correction for a gap
    variances: Array  # [output], of the mixture's prediction
    innovations: Array  # [output], and NaN if the bank does not learn from it
    residuals: Array  # [output]
    scratch: Array


def start(degree: int, n_inputs: int, prefilters: Array, theta: Array) -> State:
    """From each output's first prefilters, and its filters' first parameters."""
    n_outputs, n_filters, n_parameters = theta.shape
    n_prefilters = prefilters.shape[1]
    lags = past.start(degree, degree, n_inputs, n_outputs, patience=_START_PATIENCE)
    return State(
        lags=lags,
        origin=np.zeros(len(lags.values)),
        direct=np.ones(n_inputs, np.int64),
        residuals=np.zeros(degree * n_outputs),
        scale=np.zeros(n_parameters),
        counters=np.zeros(2, np.int64),
        prefilters=prefilters,
        filtered=np.zeros((n_outputs, n_prefilters, degree * (n_parameters + 2))),
        theta=theta,
        columns=np.zeros((*theta.shape, n_parameters)),
        diagonal=np.zeros_like(theta),
        limit=np.zeros((n_filters, n_parameters)),
        peak=np.zeros(n_parameters),
        scores=np.zeros((n_outputs, n_filters)),
        noise=noise_estimate.start(n_outputs),
        bridge=gaps.start(degree, n_outputs, n_parameters * n_outputs, n_filters),
    )


def workspace(state: State, bank: Bank, tuning: Tuning) -> Work:
    n_outputs, n_filters, n_parameters = state.theta.shape
    n_prefilters = state.prefilters.shape[1]
    each = (n_outputs, n_filters)
    return Work(
        bank=bank,
        tuning=tuning,
        drift_samples=np.zeros(1),
        bridge=gaps.workspace(state.bridge, n_outputs),
        regressor=np.zeros(n_parameters),
        filtered=np.zeros((n_outputs, n_prefilters, n_parameters + 2)),
        projected=np.zeros(state.theta.shape),
        predictions=np.zeros(each),
        leverages=np.zeros(each),
        disturbances=np.zeros(each),
        weights=np.zeros(each),
        largest_leverages=np.zeros(n_filters),
        variances=np.zeros(n_outputs),
        innovations=np.zeros(n_outputs),
        residuals=np.zeros(n_outputs),
        scratch=np.zeros(n_parameters),
    )


@inline
def first_input(state: State) -> int:
    """Where U begins in the regressor."""
    return 1 + state.lags.n_output_values


@inline
def last_output(state: State, c: int) -> int:
    """Where the newest value of output c stands in the regressor."""
    return first_input(state) - len(state.theta) + c


@inline
def noise_variance(state: State, c: int) -> float:
    """Of output c. It is NaN before the first error."""
    return state.noise.squares[c] / state.noise.weight[c]


@inline
def relative_variance(work: Work, c: int, m: int) -> float:
    """The variance of a filter's innovation, over that of the noise."""
    return work.disturbances[c, m] + work.leverages[c, m]
