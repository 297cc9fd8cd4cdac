"""Screens the outputs of a sample against their predictions, and gives each bank what it may have of them.

Verdict     Quick bank   Rival   Model       Flagged
sound       yes          yes     yes
doubtful    yes          yes
suspect                  yes                 yes
bad                                          yes
"""

import numpy as np

from recursid.kernels.adaptive import filters, rival, screening, trial
from recursid.kernels.adaptive.filters import LEARNT
from recursid.kernels.adaptive.model.memory import LENGTH
from recursid.kernels.adaptive.model.watch import CONFIRMED, LEVEL, forget_surprises
from recursid.kernels.adaptive.state import Piece, State, Work
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics.vectors import copy

_NOVEL = 1.0  # The leverage beyond which a sample tells more in its direction than all earlier ones together

# Found by trial on the studies.
_SETTLED = 10  # Samples learnt from, beyond the number of parameters, before an error says anything of a reading
_DOUBTED = 3  # In deviations: the error from which a refit looks at a reading again


@helper
def screen(state: State, work: Work, piece: Piece, k: int) -> None:
    """Against the quick bank's prediction."""
    quick = state.quick
    settled = quick.counters[LEARNT] > quick.theta.shape[2] + _SETTLED
    copy(work.trial.y, work.y)
    for c in range(len(work.y)):
        value = work.y[c]
        if np.isnan(value):
            continue
        mean = piece.mean[k, c]
        if settled:
            noise = np.sqrt(filters.noise_variance(quick, c))
            leverage = work.quick.leverages[c, rival.LEAST_SQUARES]
            deviation = _deviation(state, c, mean, piece.covariance[k, c, c], noise, leverage)
        else:
            noise = 0.0
            leverage = np.inf
            deviation = np.nan
        error = abs(value - mean) / deviation
        work.trial.deviation[c] = deviation
        state.model.memory.doubted[state.sample[0] % LENGTH, c] = leverage > _NOVEL or error > _DOUBTED

        verdict = screening.judge_output(state.outputs, work.rules, c, value, error, noise, quick.origin[1 + c])
        if verdict != screening.SOUND:
            piece.y[k, c] = np.nan
        if screening.is_rejected(verdict):
            work.y[c] = np.nan
            piece.rejected[k, piece.u.shape[1] + c] = True
        if verdict == screening.BAD:
            work.trial.y[c] = np.nan
        if verdict == screening.SUSPECT and not trial.is_open(state.trial):
            rival.start_on_output(state, work, piece, k, c)


@inline
def _deviation(state: State, c: int, mean: float, variance: float, noise: float, leverage: float) -> float:
    """How far a sound reading may be from the prediction.

    No plant is quite linear. So the less the earlier samples were like this one, the less it means if a predicted move
    fails to come, as after a spike in a measured input. The square keeps that term from ordinary samples.
    """
    last = state.quick.lags.values[filters.last_output(state.quick, c)]
    misfit = min(leverage, _NOVEL) ** 2 * (mean - last)
    rounding = screening.rounding_variance(state.outputs, c)
    return np.sqrt(variance + leverage * noise**2 + misfit**2 + rounding)


@helper
def screen_coarse(state: State, work: Work, piece: Piece, k: int) -> None:
    """Against the model's prediction. A coarse sensor may stand still, and is frozen once the model has moved on."""
    y = piece.y[k]
    readings = state.outputs
    watch = state.model.watch
    for c in range(len(y)):
        if np.isnan(y[c]):
            continue
        errors = state.model.predictors.errors[c]
        if readings.counters[c, screening.REPEATS]:  # Its errors vanish at rest, but its rounding does not.
            for memory in range(len(errors)):
                errors[memory] = max(errors[memory], screening.rounding_variance(readings, c))
        error = np.nan
        if watch.counters[c, CONFIRMED]:
            error = y[c] - work.model.mean[c]
        deviation = np.sqrt(errors[watch.counters[c, LEVEL]])
        if work.rules.coarse and screening.has_missed_motion(readings, c, error, deviation):
            y[c] = np.nan
            piece.rejected[k, piece.u.shape[1] + c] = True
        if screening.is_still(readings, c):  # No load holds a reading still, so the level must not follow it.
            forget_surprises(watch, c)
