"""What the user asks of `identify`, checked."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from recursid._arrays import choice, count, delays, flag, fraction, positive, record, signal
from recursid._registry import methods, public
from recursid.data.record import Record
from recursid.identification.screen.limits import MOST_CHANNELS
from recursid.kernels.numerics.vectors import LARGEST
from recursid.storage.signatures import arguments


class NamedLog(NamedTuple):
    file: str
    record: Record


@dataclass(frozen=True)
class Request:
    """Whatever is None is found from the data."""

    file: str  # The log's name, for messages
    method: str | None = None
    degree: int | None = None
    dead_times: list[int] | None = None  # For each input, in samples
    direct: bool | None = None  # Whether y_k may answer u_k
    forgetting: float = 1.0
    resume: Path | None = None
    compare: bool = False
    second_log: NamedLog | None = None  # To validate on

    def with_second_log(self, file: str, other: Record, first: Record) -> "Request":
        """Its outputs are named as those of the first log."""
        if len(other.output_names) == len(first.output_names):
            other = replace(other, output_names=first.output_names)
        return replace(self, second_log=NamedLog(file, other))


def checked_request(
    file: str,
    n_inputs: int,
    *,
    degree: Any,
    delay: Any,
    method: Any,
    forgetting: Any,
    resume: Any,
    compare: Any,
    direct: Any = None,
    dashes: str = "",
) -> Request:
    """With `dashes`, a message names an option as the command line does."""
    if method is not None:
        choice(f"{dashes}method", method, tuple(methods()))
    if forgetting is not None and (resume or method not in _methods_that_forget()):
        names = ", ".join(_methods_that_forget())
        raise ValueError(f"{dashes}forgetting is for a new estimator with one of the methods {names}")
    if delay is not None and (resume or method not in (None, "adaptive")):
        raise ValueError(f"{dashes}delay is for the default fit, or for a new estimator of the method adaptive")
    if direct is not None and (resume or method):
        raise ValueError(f"{dashes}direct is for the default fit, whether it allows or forbids a direct term")
    return Request(
        file=file,
        method=method,
        degree=None if degree is None else count(f"{dashes}degree", degree, 1),
        dead_times=None if delay is None else delays(delay, n_inputs).tolist(),
        direct=None if direct is None else flag("direct", direct),
        forgetting=1.0 if forgetting is None else fraction(f"{dashes}forgetting", forgetting),
        resume=None if resume is None else Path(resume),
        compare=flag("compare", compare),
    )


def _methods_that_forget() -> list[str]:
    return [method for method, name in methods().items() if "forgetting" in arguments(public(name))]


def checked_record(u: Any, y: Any, sample_time: float | None) -> Record:
    """From the first arguments of `identify`: a record, or arrays."""
    if isinstance(u, Record):
        if y is not None or sample_time is not None:
            raise ValueError("a Record holds y and the sample time itself, so give it alone")
        log = u
    elif y is None:
        raise ValueError("y is missing: give u and y, or a Record")
    else:
        log = _record_of_arrays(u, y, sample_time)

    for name, values in (("u", log.u), ("y", log.y)):
        too_large = np.argwhere(np.abs(values) > LARGEST)
        if len(too_large):
            sample, channel = too_large[0]
            raise ValueError(f"{name} is {values[sample, channel]} at sample {sample}; NaN marks a missing value")
    return log


def with_setpoint(log: Record, setpoint: Any) -> Record:
    """From the argument of `identify`, or else the record's own."""
    if setpoint is None and log.setpoint is None:
        return log
    if setpoint is not None and log.setpoint is not None:
        raise ValueError("the Record holds a set point already")
    values = signal("setpoint", log.setpoint if setpoint is None else setpoint)
    if len(values) != len(log.y):
        raise ValueError(f"setpoint has {len(values)} samples but y has {len(log.y)}")
    if values.shape[1] > MOST_CHANNELS:
        raise ValueError(f"there are {values.shape[1]} set points, and the limit is {MOST_CHANNELS}")
    if log.u.shape[1] == 0:
        raise ValueError("a set point needs an input, which is the controller's output")
    if np.isnan(values).all(axis=0).any():
        raise ValueError("a set point has no values")
    if (np.abs(values) > LARGEST).any():
        raise ValueError("setpoint must hold numbers, with NaN for a missing value")
    names = log.setpoint_names if len(log.setpoint_names) == values.shape[1] else _names(setpoint, "r", values.shape[1])
    return replace(log, setpoint=values, setpoint_names=names)


def _record_of_arrays(u: Any, y: Any, sample_time: float | None) -> Record:
    n_outputs = signal("y", y).shape[1]
    n_inputs = 0 if u is None else signal("u", u).shape[1]
    inputs, outputs = record(u, y, n_inputs, n_outputs)
    period = 1.0 if sample_time is None else positive("sample_time", sample_time)
    return Record(inputs, outputs, _names(u, "u", n_inputs), _names(y, "y", n_outputs), period)


def _names(given: Any, letter: str, channels: int) -> tuple[str, ...]:
    """Those of a pandas table or column, if it has any."""
    names: list[Any] = list(given.columns) if hasattr(given, "columns") else [getattr(given, "name", None)]
    if len(set(names)) == channels and all(isinstance(name, str) for name in names):
        return tuple(names)
    if channels == 1:
        return (letter,)
    return tuple(f"{letter}{number}" for number in range(1, channels + 1))
