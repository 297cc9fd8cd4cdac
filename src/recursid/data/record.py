"""A logged experiment."""

from dataclasses import dataclass

import numpy as np

from recursid._arrays import Array


@dataclass(frozen=True)
class Record:
    """`u` and `y` are (samples, channels) on an even grid, with NaN for gaps.

    `time` holds numbers or datetime64, or is None if no time column was named; `sample_time` is then 1.
    For dates it is in seconds. `notes` says what the reader filled in or passed over.
    """

    u: Array
    y: Array
    input_names: tuple[str, ...]
    output_names: tuple[str, ...]
    sample_time: float = 1.0
    time: np.ndarray | None = None
    time_name: str | None = None
    notes: tuple[str, ...] = ()
