"""A logged experiment."""

from dataclasses import dataclass

import numpy as np

from recursid._arrays import Array


@dataclass(frozen=True)
class Record:
    """A logged experiment on an even grid, with NaN for gaps.

    Parameters
    ----------
    u : ndarray, (samples, inputs)
        The inputs.
    y : ndarray, (samples, outputs)
        The outputs.
    input_names, output_names : tuple of str
        A name for each channel.
    sample_time : float
        The period: in seconds for dates, and 1 without a time column.
    time : ndarray, (samples,), optional
        Numbers or datetime64.
    time_name : str, optional
        The time column's name.
    notes : tuple of str
        What the reader filled in or passed over.

    Examples
    --------
    >>> Record(np.zeros((100, 1)), np.ones((100, 1)), ("valve",), ("level",), sample_time=0.5).y.shape
    (100, 1)
    """

    u: Array
    y: Array
    input_names: tuple[str, ...]
    output_names: tuple[str, ...]
    sample_time: float = 1.0
    time: np.ndarray | None = None
    time_name: str | None = None
    notes: tuple[str, ...] = ()
