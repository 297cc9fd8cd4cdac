"""A method of `recursid identify`, by its name."""

import numpy as np

from recursid._arrays import Array
from recursid._registry import methods, public
from recursid.core.batch import BatchMethod
from recursid.core.briefing import Briefing
from recursid.core.estimator import Estimator
from recursid.storage.signatures import arguments

_CLASSES = {method: public(name) for method, name in methods().items()}
BATCH = tuple(method for method, kind in _CLASSES.items() if issubclass(kind, BatchMethod))
FORGETFUL = tuple(method for method, kind in _CLASSES.items() if "forgetting" in arguments(kind))
_MOST_TRAINING = 3000


def make_estimator(
    method: str, degree: int, u: Array, y: Array, sample_time: float, forgetting: float = 1.0
) -> Estimator:
    """A batch method trains on `u` and `y`. The others take no more from them than the units of their prior."""
    made = _CLASSES[method]._from_briefing(Briefing(method, degree, u, y, sample_time, forgetting))
    if method not in BATCH:
        return made
    edges = np.concatenate([[-1], np.flatnonzero(np.isnan(np.hstack([u, y])).any(axis=1)), [len(y)]])
    longest = np.diff(edges).argmax()
    stretch = slice(max(edges[longest] + 1, edges[longest + 1] - _MOST_TRAINING), edges[longest + 1])
    u, y = u[stretch], y[stretch]
    if len(y) == 0:
        raise ValueError(f"{method} needs a stretch without gaps")
    try:
        return made.fit(u, y)
    except (RuntimeError, ValueError) as error:
        raise ValueError(f"{method} cannot be trained on the {len(y)} leading samples without gaps: {error}") from None
