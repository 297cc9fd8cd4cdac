"""A path as plain data, in the units of the log. A number that is not finite is None."""

from typing import Any

import numpy as np

from recursid.models.paths.poles import frequency_and_damping, time_constant
from recursid.models.paths.response import Response

Entry = dict[str, Any]
_ENDLESS = 1e9  # Samples. An interval of a time constant that reaches past this has no upper end.


def finite(value: Any) -> float | None:
    return float(value) if np.isfinite(value) else None


def path_entry(response: Response, period: float, input_name: str, output_name: str) -> Entry:
    """An interval is None if the method gives none."""
    gain_unit = period**-response.integrators
    lags = [k for k in response.modes if not response.poles[k].imag]
    oscillations = [k for k in response.modes if response.poles[k].imag]
    numerator, denominator = response.continuous(period)
    return {
        "input": input_name,
        "output": output_name,
        "gain": finite(gain_unit * response.gain),
        "gain_interval": _interval(response, "gain", gain_unit),
        "integrates": response.integrates,
        "integrators": response.integrators,
        "dead_time": period * response.dead_time,
        "dead_time_interval": _interval(response, "dead_time", period),
        "order": len(response.poles),
        "lags": [_lag_entry(response, k, period) for k in lags],
        "oscillations": [_oscillation_entry(response, k, period) for k in oscillations],
        "continuous": {"numerator": list(map(finite, numerator)), "denominator": list(map(finite, denominator))},
    }


def _lag_entry(response: Response, k: int, period: float) -> Entry:
    return {
        "time_constant": finite(period * time_constant(response.poles[k])),
        "time_constant_interval": _interval(response, ("time_constant", k), period, endless=_ENDLESS),
    }


def _oscillation_entry(response: Response, k: int, period: float) -> Entry:
    pole = response.poles[k]
    frequency, damping = frequency_and_damping(pole, pole.conjugate())
    return {
        "frequency": finite(frequency / period),
        "frequency_interval": _interval(response, ("frequency", k), 1 / period),
        "damping": finite(damping),
        "damping_interval": _interval(response, ("damping", k), 1),
        **_lag_entry(response, k, period),  # Of its envelope
    }


def _interval(response: Response, key: Any, unit: float, endless: float = np.inf) -> list[float | None] | None:
    if key not in response.intervals:
        return None
    low, high = response.intervals[key]
    upper_end = finite(unit * high) if high < endless else None
    return [finite(unit * low), upper_end]
