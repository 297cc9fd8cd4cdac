"""The prefilters 1/C₀ through which the filters of a bank see their data.

A prefilter is fixed, or follows the C that one filter, its *leader*, has learnt. That makes the leader a recursive
prediction-error method (Ljung and Söderström, *Theory and Practice of Recursive Identification*, 1983).
"""

from recursid._arrays import Array
from recursid.kernels.adaptive.filters import State, Work
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics.stability import contraction
from recursid.kernels.numerics.vectors import add, copy, push


@inline
def apply(state: State, work: Work, c: int) -> None:
    """Fill `work.filtered` with [φ, y, ê] / C₀, where the present y and ê count as zero."""
    n = len(work.regressor)
    for p in range(len(work.bank.leaders)):
        filtered = work.filtered[c, p]
        copy(filtered, work.regressor)
        filtered[n] = 0.0
        filtered[n + 1] = 0.0
        for i in range(state.prefilters.shape[2]):
            coefficient = state.prefilters[c, p, i]
            if coefficient != 0:
                add(filtered, -coefficient, state.filtered[c, p, i * (n + 2) :])


@helper
def advance(state: State, work: Work, c: int, output: float, residual: float) -> None:
    """Complete the filtered sample with the present y and ê, store it, and move the prefilters."""
    n = len(work.regressor)
    for p in range(len(work.bank.leaders)):
        filtered = work.filtered[c, p]
        filtered[n] += output
        filtered[n + 1] += residual
        push(state.filtered[c, p], filtered)
        if work.bank.leaders[p] >= 0:
            _follow_leader(state, work, c, p)


@inline
def _follow_leader(state: State, work: Work, c: int, p: int) -> None:
    """Towards the mean C of all outputs."""
    prefilter = state.prefilters[c, p]
    leader = work.bank.leaders[p]
    n_outputs = len(state.theta)
    for i in range(len(prefilter)):
        lag = len(state.origin) + i * n_outputs  # Where this lag of C begins in θ
        learnt = 0.0
        for b in range(n_outputs):
            learnt += 1 / n_outputs * state.theta[b, leader, lag + b]
        prefilter[i] += work.tuning.easing * (learnt - prefilter[i])
    stabilise(prefilter, work.tuning.radius, work.scratch)


@inline
def stabilise(prefilter: Array, radius: float, scratch: Array) -> None:
    """Shrink all roots by one factor, until they lie within `radius`."""
    factor = contraction(prefilter, 1.0, radius, scratch)
    for i in range(len(prefilter)):
        prefilter[i] *= factor ** (len(prefilter) - i)
