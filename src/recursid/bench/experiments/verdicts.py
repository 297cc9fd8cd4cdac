"""Whether a method's model is right, and whether the method said so when it was not."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.bench.cases.case import Case
from recursid.bench.cases.misfit import RIGHT, WRONG, true_answer, without_level
from recursid.bench.experiments.judging import free_run
from recursid.bench.experiments.preparation import Prepared
from recursid.core.batch import DataWarning
from recursid.models.forms import ARMAX, StateSpace
from recursid.scores.models import relative_error


def verdict(error: float, doubted: bool, settles: bool) -> dict[str, float]:
    """On a log that cannot settle the model, only a doubt is right. An error of NaN is a model that overflowed."""
    if np.isnan(error):
        error = np.inf
    is_right = error < RIGHT if settles else doubted
    is_needless = doubted and is_right and settles
    return {
        "model_error": error,
        "doubted": float(doubted),
        "right": float(is_right),
        "right_call": float(is_right and not is_needless),
        "right_doubted": float(is_needless),
        "wrong_doubted": float(doubted and not is_right),
        "silently_wrong": float(error > WRONG and not doubted),
    }


def second_log_error(case: Case, method: Any, model: ARMAX | StateSpace, given: Prepared) -> float:
    """Of the method's own `simulate`, which may know the actuator, or else of its model."""
    u = case.second_run.u
    if hasattr(method, "simulate"):
        y: Array = np.reshape(method.simulate(given.other_inputs(u + case.plant.input_level)), (len(u), -1))
    else:
        y = free_run(model, given.shifts, u)
    return relative_error(without_level(case, y), true_answer(case))


@contextmanager
def listening(doubts: list[str]) -> Iterator[None]:
    """Add each `DataWarning` to `doubts`. Other warnings are shown as usual."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", DataWarning)
        show = warnings.showwarning

        def heard(message: Warning | str, category: type[Warning], *where: Any) -> None:
            if issubclass(category, DataWarning):
                doubts.append(str(message))
            else:
                show(message, category, *where)

        warnings.showwarning = heard  # type: ignore[assignment]
        yield
