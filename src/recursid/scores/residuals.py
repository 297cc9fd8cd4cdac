"""Whether prediction errors still hold something that a model could have used."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array

_LAGS = 25
_NOTABLE = 0.1  # A weaker correlation is worth under 1 % of the variance, however certain it is.
_DEVIATIONS = 4.0  # Of chance. A report tests hundreds of correlations, so two would always warn.


class Correlations(NamedTuple):
    """Of each output's errors: with themselves at lags 1 … 25, and with each input at lags 0 … 25."""

    own: Array  # (outputs, lags)
    with_inputs: Array  # (outputs, inputs, lags)
    chance: Array  # For each output, the standard deviation of a correlation of white errors.

    def notable(self, correlations: Array) -> np.ndarray:
        """For each output, whether any of `own` or of `with_inputs` is too large for chance."""
        largest = np.abs(correlations).reshape(len(self.chance), -1).max(axis=1, initial=0)
        return largest > np.maximum(_NOTABLE, _DEVIATIONS * self.chance)


def correlations(errors: Array, u: Array) -> Correlations:
    """Gaps are left out of every sum."""
    own, inputs, n = _unit(errors), _unit(u), len(errors)
    lagged = [(own[:, min(lag, n) :], slice(max(n - lag, 0))) for lag in range(_LAGS + 1)]
    return Correlations(
        np.stack([np.einsum("ck,ck->c", now, own[:, past]) for now, past in lagged[1:]], axis=-1),
        np.stack([now @ inputs[:, past].T for now, past in lagged], axis=-1),
        1 / np.sqrt(np.maximum(np.isfinite(errors).sum(axis=0), 1)),
    )


def _unit(signals: Array) -> Array:
    """A row for each channel: centred, of length 1, and zero in its gaps."""
    known = np.isfinite(signals.T)
    filled = np.where(known, signals.T, 0)
    centred = (filled - filled.sum(axis=1, keepdims=True) / np.maximum(known.sum(axis=1, keepdims=True), 1)) * known
    norms = np.linalg.norm(centred, axis=1, keepdims=True)
    return centred / np.where(norms > 0, norms, 1)
