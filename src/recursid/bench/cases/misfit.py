"""How a model is held against a drawn case: by its step response, or with a nonlinear actuator by a second log."""

import numpy as np

from recursid._arrays import Array
from recursid.bench.cases.case import Case
from recursid.bench.cases.signals import lagged

RIGHT = 0.1  # The error under which a model is right
WRONG = 0.2  # The error over which a model that comes with no warning is silently wrong


def true_answer(case: Case) -> Array:
    if case.is_linear:
        return case.plant.model.step_response(case.plant.horizon)
    return without_level(case, case.second_run.undisturbed)


def without_level(case: Case, y: Array) -> Array:
    """Less what another level of y or of the actuator's input would explain, since a load would set those.

    An integrator sums up any small error, so there y also loses its recent mean.
    """
    steps = case.step_response
    if case.plant.integrates:
        y, steps = _washed_out(y, case.plant.horizon), _washed_out(steps, case.plant.horizon)
    columns = []
    for output, step in zip(y.T, steps.T, strict=True):
        levels = np.linalg.qr(np.column_stack([np.ones(len(y)), step]))[0]
        columns.append(output - levels @ (levels.T @ output))
    return np.column_stack(columns)


def _washed_out(y: Array, memory: int) -> Array:
    return y - np.column_stack([lagged(each - each[0], memory) for each in y.T])
