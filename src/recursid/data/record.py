"""A logged experiment."""

from dataclasses import dataclass, replace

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
    time_unit : str, optional
        That of `sample_time`, if the log says.
    run_starts : tuple of int
        The first sample of each experiment but the first. They share the plant, and each has a state of its own.
    measured : ndarray, (samples, outputs), optional
        If y was interpolated: the mean of what was measured within half a period of each sample, or else NaN.
    first_row : int
        The row of the log at which the record starts. Warnings count rows from that, as `exclude` does.
    setpoint : ndarray, (samples, set points), optional
        The set points, if the log is of a closed loop.
    setpoint_names : tuple of str
        A name for each.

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
    time_unit: str | None = None
    run_starts: tuple[int, ...] = ()
    measured: Array | None = None
    first_row: int = 0
    setpoint: Array | None = None
    setpoint_names: tuple[str, ...] = ()

    @property
    def seen(self) -> Array:
        """y for a predictor, in which no value depends on a measurement that belongs to a later sample."""
        return self.y if self.measured is None else self.measured

    def rows(self, span: slice) -> "Record":
        """A part of the record, whose rows count from 0.

        Parameters
        ----------
        span : slice
            Consecutive samples.
        """
        first, end, step = span.indices(len(self.y))
        if step != 1:
            raise ValueError("span must take consecutive samples")
        return replace(
            self,
            u=self.u[span],
            y=self.y[span],
            time=None if self.time is None else self.time[span],
            measured=None if self.measured is None else self.measured[span],
            run_starts=tuple(start - first for start in self.run_starts if first < start < end),
            first_row=0,
            setpoint=None if self.setpoint is None else self.setpoint[span],
        )
