"""The fields of each event, as docs/tracking.md lists them. A number that is not finite is None."""

import math
import re
from statistics import NormalDist
from typing import Any, Protocol

from recursid.core.results import Assessment, Prediction, Trace
from recursid.stream.request import Columns

Event = dict[str, Any]
_HALF_WIDTH = NormalDist().inv_cdf(0.975)  # Of a 95 % interval, in deviations


class Output(Protocol):
    def emit(self, event: Event) -> None: ...

    def flush(self) -> None: ...


def of_prediction(prediction: Prediction, measured: list[float], outputs: list[str]) -> Event:
    fields = {}
    means = prediction.mean.tolist()
    variances = prediction.covariance.diagonal().tolist()
    for name, value, mean, variance in zip(outputs, measured, means, variances, strict=True):
        width = _HALF_WIDTH * math.sqrt(variance)
        fields[name] = {
            "measured": _finite(value),
            "predicted": _finite(mean),
            "lower": _finite(mean - width),
            "upper": _finite(mean + width),
        }
    return {"outputs": fields}


def of_forecast(trace: Trace, outputs: list[str]) -> Event:
    lower, upper = trace.interval()
    fields = {}
    for c, name in enumerate(outputs):
        fields[name] = {
            "predicted": list(map(_finite, trace.prediction[:, c].tolist())),
            "lower": list(map(_finite, lower[:, c].tolist())),
            "upper": list(map(_finite, upper[:, c].tolist())),
        }
    return {"outputs": fields}


def of_assessment(assessment: Assessment, columns: Columns, time_unit: str | None) -> Event:
    """The estimator calls its signals u1, u2 and y. The event has the columns' names."""
    names = _by_symbol("u", columns.inputs) | _by_symbol("y", columns.outputs)

    def named(text: str) -> str:
        return re.sub(r"\b[uy]\d*\b", lambda symbol: names.get(symbol[0], symbol[0]), text)

    responses = []
    for path in assessment.responses:
        responses.append(path | {"input": names[path["input"]], "output": names[path["output"]]})
    return {
        "trusted": assessment.trusted,
        "warnings": list(map(named, assessment.warnings)),
        "responses": responses,
        "time_unit": time_unit,
    }


def _by_symbol(letter: str, names: list[str]) -> dict[str, str]:
    if len(names) == 1:
        return {letter: names[0]}
    return {f"{letter}{number}": name for number, name in enumerate(names, 1)}


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
