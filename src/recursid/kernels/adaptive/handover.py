"""In a gap, and so in a forecast, the prediction passes from the quick bank to the model.

The quick bank is chosen for one step ahead, which says little of the slow dynamics that many steps depend on.
"""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive.state import Piece, State, Work
from recursid.kernels.adaptive.watch import IN_DOUBT, SINCE_SURPRISE
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import spans

# Found by trial on the studies.
_LENGTH = 10.0  # The samples of a gap after which the model alone predicts
_RUNAWAY = 1e4  # A model that is far off, and has this many times the quick bank's variance, is unstable.


@helper
def blend(state: State, work: Work, piece: Piece, k: int) -> None:
    """Move the prediction of sample k towards the model's. While that is in doubt, their difference widens it."""
    mean = piece.mean[k]
    covariance = piece.covariance[k]
    gap = _count_gap(state, piece, k)
    if gap == 0 or _model_runs_away(state, work, mean, covariance):
        return
    share = min(gap / _LENGTH, 1.0)
    in_doubt = state.watch.counters[SINCE_SURPRISE] < IN_DOUBT
    for a in range(len(mean)):
        for b in range(len(mean)):
            covariance[a, b] += share * (work.covariance[a, b] - covariance[a, b])
            if in_doubt:
                covariance[a, b] += share * (work.mean[a] - mean[a]) * (work.mean[b] - mean[b])
    for c in range(len(mean)):
        mean[c] += share * (work.mean[c] - mean[c])


@inline
def _count_gap(state: State, piece: Piece, k: int) -> int:
    """Count sample k. Returns the samples in a row before it that had no output at all."""
    unmeasured = state.unmeasured
    gap = unmeasured[0]
    for c in range(len(unmeasured)):
        gap = min(gap, unmeasured[c])
        if np.isnan(piece.given[k, c]) or piece.rejected[k, piece.u.shape[1] + c]:
            unmeasured[c] += 1
        else:
            unmeasured[c] = 0
    return gap


@inline
def _model_runs_away(state: State, work: Work, mean: Array, covariance: Array) -> bool:
    for c in range(len(mean)):
        far_off = abs(work.mean[c] - mean[c]) > spans.width(state.quick.lags.outputs, c)
        if far_off and work.covariance[c, c] > _RUNAWAY * covariance[c, c]:
            return True
    return False
