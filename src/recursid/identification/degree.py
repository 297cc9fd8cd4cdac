"""The limits on a model's size, and the choice of its degree."""

from collections.abc import Callable

import numpy as np

from recursid._arrays import Array
from recursid.core.estimator import Estimator

MOST_DEGREE, MOST_CHANNELS, MOST_LAGS = 20, 12, 120
_HIGHEST_TRIED, _MOST_SAMPLES = 10, 5000
_WORTH = 0.02  # A higher degree must lower the error by this share,
_PATIENCE = 3  # and the search ends after this many that do not.


def check_size(degree: int, n_inputs: int, n_outputs: int) -> None:
    if degree > MOST_DEGREE:
        raise ValueError(f"the degree is {degree}, and the limit is {MOST_DEGREE}")
    if max(n_inputs, n_outputs) > MOST_CHANNELS:
        raise ValueError(
            f"there are {n_inputs} inputs and {n_outputs} outputs, and the limit is {MOST_CHANNELS} of each"
        )
    if degree * (n_inputs + n_outputs) > MOST_LAGS:
        raise ValueError(
            f"degree × (inputs + outputs) is {degree * (n_inputs + n_outputs)}, and the limit is {MOST_LAGS}"
        )


def samples_needed(degree: int, n_inputs: int, n_outputs: int) -> int:
    """Four for each parameter of an output, so that the unscored half can settle them."""
    return max(4 * (1 + n_inputs + degree * (n_inputs + n_outputs)), 20)


def choose_degree(make: Callable[[int], Estimator], u: Array, y: Array) -> tuple[int, dict[int, float]]:
    """The degree, and for each that was tried its RMS one-step error relative to the best.

    The errors are those of the later half of the samples given, as a geometric mean over the outputs.
    """
    channels = u.shape[1], y.shape[1]
    moving = int(np.argmax((np.abs(np.diff(u, axis=0)) > 0).any(axis=1))) if len(u) > _MOST_SAMPLES else 0
    first = max(min(moving - _HIGHEST_TRIED, len(y) - _MOST_SAMPLES), 0)  # A long record may start idle.
    u, y = u[first : first + _MOST_SAMPLES], y[first : first + _MOST_SAMPLES]
    errors: dict[int, float] = {}
    chosen = 1
    for degree in range(1, min(_HIGHEST_TRIED, MOST_LAGS // sum(channels)) + 1):
        if degree > chosen + _PATIENCE or (degree > 1 and samples_needed(degree, *channels) > len(y)):
            break
        squares = np.ma.masked_invalid((y - make(degree).run(u, y).prediction)[len(y) // 2 :] ** 2).mean(axis=0)
        errors[degree] = float(np.exp(np.log(squares.filled(1e200) + 1e-300).mean() / 2))
        if errors[degree] < (1 - _WORTH) * errors[chosen]:
            chosen = degree
    return chosen, {degree: error / min(errors.values()) for degree, error in errors.items()}
