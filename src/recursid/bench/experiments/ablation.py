"""`AdaptiveARMAX` with one of its parts switched off, for the study that asks what each is worth."""

from typing import Any

import numpy as np

from recursid.estimators.adaptive import AdaptiveARMAX, bank
from recursid.kernels.adaptive.model import fits, proposals
from recursid.kernels.adaptive.screening import Rules

WHOLE = "nothing"
_FILTERS = {f"filter_{number}": each for number, each in enumerate(bank.CANDIDATES, 1)}

# The start of the rows of the table of proposals that each part stands for
_PROPOSALS = {
    "toggled_loads": (proposals.TOGGLE, fits.COLOURED),
    "toggled_coupling": (proposals.TOGGLE, fits.COUPLED),
    "added_poles": (proposals.ADD_POLE,),
    "much_lower_order": (proposals.FRESH, -3),
    "lower_order": (proposals.FRESH, -1),
    "same_order": (proposals.FRESH, 0),
    "higher_order": (proposals.FRESH, 1),
    "arx_start": (proposals.FRESH_ARX,),
}

# The value of a constant at which its rule has no effect
_CONSTANTS: dict[str, Any] = {
    "floor": 1e-6,
    "ridge": 0.0,
    "backoff": 1.0,
    "hurry": 1e6,
    "doubt": bank.WATCH.surprise,
    "slack": 0.0,
    "wander": 1.0,
    "proof": -np.inf,
    "growth": 1e-9,
    "caution": 1.0,
    "persistence": 1,
    "calm": 0,
    "response": 0.0,
    "disputes": 0,
    "splits": 0,
}

OF_QUICK_BANK = (*_FILTERS, "drift", "leverage")
OF_SCREENING = ("screening", *Rules._fields)
OF_MODEL = ("feedback", *_PROPOSALS, *_CONSTANTS)
PARTS = (WHOLE, *OF_QUICK_BANK, *OF_SCREENING, *OF_MODEL)


def without(part: str, degree: int, delay: int, n_inputs: int, n_outputs: int) -> AdaptiveARMAX:
    """It is for one run of a study: a saved one would load with all its parts."""
    if part not in PARTS:
        raise ValueError(f"part must be one of {', '.join(PARTS)}, got {part!r}")
    direct = True if part == "feedback" else None
    estimator = AdaptiveARMAX(degree, n_inputs, n_outputs, delay=delay, direct=direct, screen=part != "screening")
    if part in _FILTERS:
        others = tuple(each for each in bank.CANDIDATES if each is not _FILTERS[part])
        estimator._build(others, estimator._work.delays, None, True)

    work = estimator._work
    quick = work.quick
    model = work.model
    if part == "drift":
        quick.bank.drift[:] = 0.0
    if part == "leverage":
        quick = quick._replace(tuning=quick.tuning._replace(caution=np.inf))
    if part in _PROPOSALS:
        start = _PROPOSALS[part]
        is_dropped = (model.proposals[:, : len(start)] == start).all(axis=1)
        model = model._replace(proposals=model.proposals[~is_dropped])
    if part in _CONSTANTS:
        model = model._replace(tuning=model.tuning._replace(**{part: _CONSTANTS[part]}))
    rules = Rules(*(rule != part for rule in Rules._fields))
    estimator._work = work._replace(rules=rules, quick=quick, model=model)
    return estimator
