"""How a model is held against a drawn case: by its step response, or with a nonlinear actuator by a second log."""

import numpy as np

from recursid._arrays import Array
from recursid.bench.cases.composing import Case
from recursid.bench.cases.signals import lagged

RIGHT = 0.1  # The error under which a model is right
WRONG = 0.2  # The error over which a model that comes with no warning is silently wrong


def true_answer(case: Case) -> Array:
    if case.is_linear:
        return case.plant.model.step_response(case.plant.horizon)
    return without_level(case, case.second_run.undisturbed)


def without_level(case: Case, y: Array) -> Array:
    """Less its mean. An integrator sums up any small error, so there it is less its recent mean."""
    if case.plant.integrates:
        y = y - np.column_stack([lagged(each - each[0], case.plant.horizon) for each in y.T])
    return y - y.mean(axis=0)
