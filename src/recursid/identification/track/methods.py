"""An estimator from the name that `--method` takes."""

import numpy as np

from recursid._arrays import Array
from recursid._registry import methods, public
from recursid.core.batch import BatchMethod
from recursid.core.briefing import Briefing
from recursid.core.estimator import Estimator
from recursid.data.stretches import stretches

_MOST_TRAINING_SAMPLES = 3000  # It bounds the time and the memory of SIPPY's methods.


def is_batch(method: str | None) -> bool:
    """Whether the method is trained once, and then only predicts."""
    return method in methods() and issubclass(public(methods()[method]), BatchMethod)


def make_estimator(
    method: str, degree: int, u: Array, y: Array, sample_time: float, forgetting: float = 1.0
) -> Estimator:
    """A batch method trains on `u` and `y`. The others take no more from them than the units of their prior."""
    kind = public(methods()[method])
    made = kind._from_briefing(Briefing(method, degree, u, y, sample_time, forgetting))
    if not is_batch(method):
        return made

    missing = np.isnan(np.hstack([u, y])).sum(axis=1)
    complete = stretches(missing == 0)
    if not complete:
        raise ValueError(f"{method} needs a stretch without gaps")
    first, last = max(complete, key=lambda stretch: stretch[1] - stretch[0])
    training = slice(max(first, last + 1 - _MOST_TRAINING_SAMPLES), last + 1)
    try:
        return made.fit(u[training], y[training])
    except (RuntimeError, ValueError) as error:
        samples = len(y[training])
        raise ValueError(f"{method} cannot be trained on the {samples} leading samples without gaps: {error}") from None
