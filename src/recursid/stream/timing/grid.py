"""Makes even samples of rows whose stamps rise.

While the steps are even, each row is a sample, and the grid follows the logger's clock. Otherwise they are resampled.
"""

import math
from dataclasses import dataclass

from recursid.data.time.period import MOST_JITTER
from recursid.data.time.resampling import GAP_STEPS, LOCAL_WINDOW
from recursid.stream.timing.regularity import Regularity
from recursid.stream.timing.resampler import Resampler
from recursid.stream.timing.row import LONGEST_GAP, Listener, Row

_FINEST = 4  # A stamp must resolve so many parts of a period.
_SLOW_ROWS = 20  # So many in succession, each after a gap, are worth a note.


@dataclass
class Grid:
    period: float
    step: float  # The usual one of the first rows
    sparse: list[bool]  # For each input, whether an empty cell means that it has not changed
    on_change: bool  # Whether the inputs stand through any silence
    regularity: Regularity
    is_even: bool
    previous: Row | None = None
    point: float = 0.0  # Of the last sample, while there is no resampler
    resampler: Resampler | None = None
    slow_rows: int = 0  # In succession

    def take(self, row: Row, listener: Listener) -> None:
        if row.stamp + self.period / _FINEST == row.stamp:
            listener.drop(row, "its stamp is too large to tell one sample from the next")
            return
        previous = self.previous
        if previous is None:
            self._begin(row, listener)
            return
        if True in self.sparse:
            self._hold_inputs(row, previous)
        step = (row.stamp - previous.stamp) / self.period
        if not 0 < step <= LONGEST_GAP:
            self.finish(listener)
            cause = "starts again" if step <= 0 else f"jumps by more than {LONGEST_GAP:,} samples"
            listener.note(f"Time {cause} at line {row.line}, so another experiment starts.")
            listener.start_experiment()
            self._begin(row, listener)
            return

        self.slow_rows = self.slow_rows + 1 if step > GAP_STEPS else 0
        if self.slow_rows == _SLOW_ROWS and not self.on_change:
            listener.note(
                f"Up to line {row.line}, the rows have come far too slowly for the sample time, so nearly every sample "
                "is a gap. Another sample time needs another --state."
            )
        self.regularity.add(step)
        if self.regularity.is_even(strictly=not self.is_even) != self.is_even:
            self._switch(row, listener)
        if self.is_even:
            self._place(row, step, listener)
        else:
            self._resampler(previous).take(row, listener)
        self.previous = row

    def hold_all_inputs(self) -> None:
        self.sparse = [True] * len(self.sparse)

    def finish(self, listener: Listener) -> None:
        """Gives the samples up to the point nearest to the last row."""
        if self.resampler is not None:
            self.resampler.sample_until(self.resampler.rows[-1].stamp + self.period / 2, listener)

    def _begin(self, row: Row, listener: Listener) -> None:
        self.previous = row
        self.point = row.stamp
        self.resampler = None
        if self.is_even:
            listener.take_sample(row.stamp, row.values)
        else:
            self._resampler(row).count = 0

    def _hold_inputs(self, row: Row, previous: Row) -> None:
        for i, is_sparse in enumerate(self.sparse):
            if is_sparse and math.isnan(row.values[i]):
                row.values[i] = previous.values[i]

    def _switch(self, row: Row, listener: Listener) -> None:
        self.is_even = not self.is_even
        state = "even again, and each is a sample" if self.is_even else "uneven, and are resampled"
        listener.note(f"From line {row.line} on, the rows are {state}.")
        if self.resampler is not None:
            self.resampler.sample_until(row.stamp - self.period / 2, listener)
            self.point = self.resampler.point - self.period
            self.resampler = None

    def _resampler(self, previous: Row) -> Resampler:
        if self.resampler is None:
            steps = [self.step] * LOCAL_WINDOW
            self.resampler = Resampler(self.period, len(self.sparse), self.on_change, self.point, 1, [previous], steps)
        return self.resampler

    def _place(self, row: Row, step: float, listener: Listener) -> None:
        periods = (row.stamp - self.point) / self.period
        whole = round(periods)
        if whole < 1:
            listener.drop(row, "it falls on the same sample as the row before")
            return
        for skipped in range(1, whole):
            listener.take_sample(self.point + skipped * self.period, [math.nan] * len(row.values))
        listener.take_sample(row.stamp, row.values)

        # One row that is early or late does not move the grid.
        is_on_time = abs(periods - whole) <= MOST_JITTER or abs(step - 1) <= MOST_JITTER
        self.point = row.stamp if is_on_time else self.point + whole * self.period
