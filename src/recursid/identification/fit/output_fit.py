"""The fit of one output, together with the log that it came from and the samples that it left out."""

from dataclasses import dataclass

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.estimation import Fit
from recursid.identification.fit.signals import Signals
from recursid.identification.screen.outputs import Bad
from recursid.identification.screen.screening import OutputLog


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
    tried: list[Fit]  # The other structures that the search fitted
    doubts: list[Fit]  # Fits that the search set aside, but did not disprove


def scaled(log: OutputLog, bad: Bad) -> tuple[Signals, Scaling]:
    known = np.isfinite(log.y) & ~bad.any
    level = float(log.y[known].mean())
    scale = float(log.y[known].std()) or 1.0
    y = np.where(known, log.y - level, 0) / scale

    u = log.inputs.u
    input_scale = np.where(np.ptp(u, axis=0) > 0, u.std(axis=0), 1)
    u = np.ascontiguousarray(((u - u[0]) / input_scale).T)
    return Signals(u, y, known, log.inputs.edges), Scaling(input_scale, level, scale)
