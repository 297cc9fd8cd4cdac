"""The limits on a model's size, and what a record must hold at least."""

import numpy as np

from recursid.data.record import Record

# The work for each sample grows with the square of the lags, which are degree × (inputs + outputs).
MOST_DEGREE = 20
MOST_CHANNELS = 12
MOST_LAGS = 120

_ROWS_PER_PARAMETER = 4  # The half of the record that is not scored then has two for each.
_LEAST_ROWS = 20


def check_size(degree: int, n_inputs: int, n_outputs: int) -> None:
    if degree > MOST_DEGREE:
        raise ValueError(f"the degree is {degree}, and the limit is {MOST_DEGREE}")
    if max(n_inputs, n_outputs) > MOST_CHANNELS:
        raise ValueError(
            f"there are {n_inputs} inputs and {n_outputs} outputs, and the limit is {MOST_CHANNELS} of each"
        )
    lags = degree * (n_inputs + n_outputs)
    if lags > MOST_LAGS:
        raise ValueError(f"degree × (inputs + outputs) is {lags}, and the limit is {MOST_LAGS}")


def rows_needed(degree: int, n_inputs: int, n_outputs: int) -> int:
    """For an ARX model with an offset and a direct term."""
    parameters = 1 + n_inputs + degree * (n_inputs + n_outputs)
    return max(_ROWS_PER_PARAMETER * parameters, _LEAST_ROWS)


def check_content(file: str, record: Record, needed: int) -> None:
    """Refuse an empty column, fewer complete rows than are `needed`, and a constant output."""
    signals = np.hstack([record.u, record.y])
    names = record.input_names + record.output_names
    for name, values in zip(names, signals.T, strict=True):
        if np.isnan(values).all():
            raise ValueError(f"{file}: column {name!r} holds no numbers")

    complete = int(np.isfinite(signals).all(axis=1).sum())
    if complete < needed:
        raise ValueError(f"{file}: too few rows: {complete} are complete, and a model of this size needs {needed}")

    for name, values in zip(record.output_names, record.y.T, strict=True):
        if np.nanmin(values) == np.nanmax(values):
            raise ValueError(f"{file}: the output {name!r} is constant, so there is nothing to identify")
