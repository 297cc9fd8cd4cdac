"""The fit of one output, together with the log that it came from and the samples that it left out."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.estimation import Fit
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import NoiseModel
from recursid.identification.screen.outputs import Bad
from recursid.identification.screen.screening import OutputLog

_RESOLUTION = 2.0**-24  # Of the scaled signals. It is far below the floor, and far above a change of units' round-off.


@dataclass(frozen=True, eq=False)
class Scaling:
    """The signals that are fitted are (u - u[0]) / input_scale and (y - level) / scale."""

    input_scale: Array
    level: float
    scale: float

    @property
    def gain_units(self) -> Array:
        """For each input, the factor that takes a gain from the scaled signals to the log's units."""
        return self.scale / self.input_scale


class Alternative(NamedTuple):
    """Another fit that the log supports about as well as the winner."""

    fit: Fit
    reach: float  # The share of its own intervals that counts beside its estimates. It falls as a profile likelihood's.


@dataclass(frozen=True, eq=False)
class OutputFit:
    log: OutputLog
    bad: Bad  # What was left out
    scaling: Scaling
    signals: Signals  # The whole log
    window: slice  # The part of it that `fit` is of
    decimation: int  # How many samples the search averaged
    fit: Fit
    simulation: Array  # Of the whole log, in its units
    noise: NoiseModel  # Of the residual. It is the fit's own, unless that is an output-error fit.
    disturbance: NoiseModel  # Of the residual together with any cycle, for the model that is handed over
    alternatives: list[Alternative]
    is_simulator: bool  # Whether held-out rows chose an output-error fit over the one that predicts best
    plain_error: float  # The least RMS error of any plain output-error fit, in the scaled units


def scaled(log: OutputLog, bad: Bad) -> tuple[Signals, Scaling]:
    known = np.isfinite(log.y) & ~bad.any
    level = float(log.y[known].mean())
    scale = float(log.y[known].std()) or 1.0
    samples = np.arange(len(known))
    y = np.interp(samples, samples[known], (log.y[known] - level) / scale)

    u, input_scale = _from_first(log.inputs.u)
    setpoints, _ = _from_first(log.setpoints)
    return Signals(u, _rounded(y), known, log.inputs.edges, setpoints), Scaling(input_scale, level, scale)


def _from_first(columns: Array) -> tuple[Array, Array]:
    """As rows that start at 0 and have a deviation of 1, and the deviations."""
    deviations = np.where(np.ptp(columns, axis=0) > 0, columns.std(axis=0), 1)
    rows = np.ascontiguousarray(((columns - columns[0]) / deviations).T)
    return _rounded(rows), deviations


def _rounded(signal: Array) -> Array:
    """So that the search sees the same numbers in any units, and round-off cannot tip a close contest."""
    return np.round(signal / _RESOLUTION) * _RESOLUTION
