"""Takes a method through a log, and stops it where a score needs its model or a forecast."""

import time
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.core.estimator import Estimator
from recursid.core.results import Trace
from recursid.core.stepwise import run_any
from recursid.models.forms import ARMAX, StateSpace
from recursid.scores.models import as_model, forecast_after
from recursid.storage.declaration import is_shipped

_LEAD = 200  # Samples from which the state is estimated, for a method that has a model but no `forecast`


@dataclass
class Course:
    """Models and forecasts are by the number of samples that the method had seen."""

    trace: Trace
    seconds: float
    models: dict[int, ARMAX | StateSpace] = field(default_factory=dict)
    forecasts: dict[int, tuple[Array, Array]] = field(default_factory=dict)  # The last step's mean and variance


def take_through(
    estimator: Any, u: Array, y: Array, stops: Collection[int], origins: Collection[int], steps: int, keep: bool
) -> Course:
    """With models at `stops`, forecasts from `origins`, and the parameters of an `Estimator` if `keep`."""
    keep = keep and isinstance(estimator, Estimator)
    ours = isinstance(estimator, Estimator) and is_shipped(type(estimator))
    has_model = hasattr(type(estimator), "model") or hasattr(estimator, "model")
    ends = {len(y), *(stops if has_model else ()), *(origins if has_model or hasattr(estimator, "forecast") else ())}
    pieces, seconds, models, forecasts = [], 0.0, {}, {}
    for start, end in pairwise([0, *sorted(ends - {0})]):
        given, started = (u[start:end].copy(), y[start:end].copy()), time.perf_counter()
        pieces.append(estimator.run(*given, keep_parameters=True) if keep else run_any(estimator, *given))
        seconds += time.perf_counter() - started
        if end in stops and (model := getattr(estimator, "model", None)) is not None:
            models[end] = model if ours else as_model(model)  # Ours is a copy already.
        if end in origins and (forecast := _forecast(estimator, u, y, end, steps)):
            variances = np.reshape(forecast.covariance, (steps, y.shape[1], y.shape[1]))[-1].diagonal()
            forecasts[end] = np.reshape(forecast.prediction, (steps, -1))[-1], variances
    if len(pieces) == 1:
        return Course(pieces[0], seconds, models, forecasts)
    trace = Trace(
        np.concatenate([piece.prediction for piece in pieces]),
        np.concatenate([piece.covariance for piece in pieces]),
        np.concatenate([piece.parameters for piece in pieces]) if keep else None,
    )
    return Course(trace, seconds, models, forecasts)


def _forecast(estimator: Any, u: Array, y: Array, origin: int, steps: int) -> Trace | None:
    future, lead = u[origin : origin + steps].copy(), slice(max(origin - _LEAD, 0), origin)
    if hasattr(estimator, "forecast"):
        return estimator.forecast(future)
    if getattr(estimator, "model", None) is None:
        return None
    model = as_model(estimator.model).to_state_space()
    trace = forecast_after(model, u[lead], y[lead], future)
    return trace if model.n_errors else Trace(trace.prediction, np.full_like(trace.covariance, np.nan))
