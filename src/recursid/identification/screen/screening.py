"""A record as the batch fit takes it: each reading of its inputs, and under that each output with its suspects."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.identification.screen import outputs
from recursid.identification.screen.inputs import Inputs, held_setpoints, readings, usable


@dataclass(frozen=True, eq=False)
class OutputLog:
    """All that the fit of one output needs."""

    inputs: Inputs
    y: Array  # NaN where it must not be fitted
    suspects: outputs.Bad
    setpoints: Array  # (samples, set points), without gaps. There may be none.


class Screened(NamedTuple):
    record: Record
    first: int  # The first sample to fit
    y: Array  # NaN before that, and where nothing was measured
    readings: list[list[OutputLog]]  # For each reading of the inputs, a log for each output


def screen(record: Record, first: int = 0) -> Screened:
    y = np.where(np.isnan(record.seen), np.nan, record.y)  # An interpolated value says nothing new.
    y[:first] = np.nan

    setpoints = held_setpoints(record)
    logs = []
    for inputs in readings(record):
        inputs = inputs._replace(edges=np.unique([*inputs.edges, first]))
        fitted = np.where(usable(record, inputs)[:, None], y, np.nan)
        logs.append([OutputLog(inputs, output, outputs.suspects(output), setpoints) for output in fitted.T])
    return Screened(record, first, y, logs)
