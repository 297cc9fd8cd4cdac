"""Puts the experiments on even grids with one period.

If all rows are evenly spaced at that period, they stay as they are, with gaps for skipped samples. Otherwise every
experiment is resampled.
"""

from dataclasses import dataclass

import numpy as np

from recursid._arrays import Array
from recursid.data.time import resampling
from recursid.data.time.clock import Clock
from recursid.data.time.on_change import signals_of
from recursid.data.time.period import (
    MOST_SAMPLES,
    MOST_SAMPLES_PER_ROW,
    SAME_PERIOD,
    EvenSpacing,
    even_spacing,
    period_for,
)
from recursid.data.time.resampling import Signal
from recursid.data.time.samples import Experiment
from recursid.data.time.units import rounded

_MOST_VALUES = 20_000_000  # Samples times signals, which bounds the memory
_NEAREST_POINT = 0.501  # The grid ends at the point nearest to the last stamp, and at the later one in a tie.

# Serial dates and Unix time have few digits left for a step, so a period from them is rounded
_FEW_DIGITS = 3  # to so many digits,
_FEW_DIGITS_TOLERANCE = 1e-3  # if that changes it by less than this share,
_MANY_DIGITS = 9  # and otherwise to so many.

# What is worth telling the user
_NOTED_JITTER = 0.02  # Of the period
_NOTED_FASTER_SHARE = 0.05  # Of the outputs' steps
_NOTED_JUMP = 0.3  # One step of more than this share of the log is named as the cause of too large a grid.


@dataclass(frozen=True)
class Grid:
    """One experiment."""

    stamps: Array
    values: Array  # The inputs, then the outputs
    measured: Array | None = None  # As in `Record`


def make_grids(experiments: list[Experiment], clock: Clock, given: float | None) -> tuple[list[Grid], float, list[str]]:
    """The grids, their period, and notes. That period and the `given` one are in the unit of the sample time."""
    signals = [signals_of(each) for each in experiments]
    kept = _keep_rows(experiments, signals, clock, given)
    if kept is None:
        return _resample(experiments, signals, clock, given)
    grids, period = kept
    return grids, period, []


def _keep_rows(
    experiments: list[Experiment], signals: list[list[Signal]], clock: Clock, given: float | None
) -> tuple[list[Grid], float] | None:
    """None unless all experiments are evenly spaced with one period, which is the given one if there is any."""
    spacings = []
    periods = []
    for experiment, own in zip(experiments, signals, strict=True):
        spacing = _spacing_of_rows(experiment, own)
        if spacing is None:
            return None
        spacings.append(spacing)
        periods.append(spacing.period * experiment.scale)
    period = given or float(np.median(periods))
    if not all(abs(each / period - 1) < SAME_PERIOD for each in periods):
        return None
    if given is None and clock.scale != 1:
        period = _tidied(period, clock)
    return list(map(_placed, experiments, spacings)), period


def _spacing_of_rows(experiment: Experiment, signals: list[Signal]) -> EvenSpacing | None:
    """None if some signal must be held. An output that is slower than the rows just has gaps."""
    if not experiment.is_wide or any(signal.on_change for signal in signals):
        return None
    stamps = experiment.parts[0].stamps
    for signal in signals[: experiment.n_inputs]:
        if 0 < len(signal.stamps) < len(stamps):
            return None
    return even_spacing(stamps)


def _placed(experiment: Experiment, spacing: EvenSpacing) -> Grid:
    """Each row at its place on the grid."""
    (part,) = experiment.parts
    table = experiment.table
    n_samples = int(spacing.positions[-1]) + 1
    skipped = n_samples - len(part.stamps)
    if skipped > 0:
        _check_size([experiment], spacing.period * experiment.scale)
        after_skip = int(np.argmax(np.diff(spacing.positions) > 1)) + 1
        first = table.place(part.rows[after_skip])
        table.notes.append(f"{skipped} skipped samples became gaps, the first before {first}.")
    if spacing.jitter > _NOTED_JITTER:
        table.notes.append(f"The time steps jitter by up to {100 * spacing.jitter:.0f} %, and are taken as even.")

    values = np.full((n_samples, part.values.shape[1]), np.nan)
    values[spacing.positions] = part.values
    stamps = np.interp(np.arange(n_samples), spacing.positions, part.stamps)
    return Grid(stamps, values)


def _resample(
    experiments: list[Experiment], signals: list[list[Signal]], clock: Clock, given: float | None
) -> tuple[list[Grid], float, list[str]]:
    """Unless a period is given, the quickest output sets it."""
    n_inputs = experiments[0].n_inputs
    output_steps = _output_steps(experiments, signals)
    period = given or _tidied(min(map(period_for, output_steps)), clock)
    _check_size(experiments, period)
    grids = [_resampled(each, own, period) for each, own in zip(experiments, signals, strict=True)]

    steps = np.concatenate(output_steps)
    notes = [_resampling_note(grids, n_inputs, steps, period, clock)]
    if np.mean(steps < period / resampling.FASTER) > _NOTED_FASTER_SHARE:
        notes.append("What was logged faster than that was filtered first, by its mean over each period.")
    if any(output.on_change for own in signals for output in own[n_inputs:]):
        notes.append("An output seems to be logged only on change, so it was held through its silences.")
    return grids, period, notes


def _output_steps(experiments: list[Experiment], signals: list[list[Signal]]) -> list[Array]:
    """For each output that has any, its steps in all experiments, in the unit of the sample time."""
    found = []
    for channel in range(experiments[0].n_inputs, len(signals[0])):
        pieces = []
        for experiment, own in zip(experiments, signals, strict=True):
            pieces.append(np.diff(own[channel].stamps) * experiment.scale)
        steps = np.concatenate(pieces)
        if len(steps) > 0:
            found.append(steps)
    if not found:
        raise ValueError("there is only one row")
    return found


def _tidied(period: float, clock: Clock) -> float:
    short = rounded(period, _FEW_DIGITS)
    if clock.scale != 1 and abs(short / period - 1) < _FEW_DIGITS_TOLERANCE:
        return short
    return rounded(period, _MANY_DIGITS)


def _resampled(experiment: Experiment, signals: list[Signal], period: float) -> Grid:
    n_inputs = experiment.n_inputs
    step = period / experiment.scale
    first, last = experiment.extent()
    n_samples = int((last - first) / step + _NEAREST_POINT) + 1
    stamps = first + step * np.arange(n_samples, dtype=float)

    values = np.empty((n_samples, len(signals)))
    measured = np.empty((n_samples, len(signals) - n_inputs))
    for channel, signal in enumerate(signals):
        if channel < n_inputs:
            values[:, channel] = resampling.held(signal, stamps, step)
        else:
            values[:, channel], measured[:, channel - n_inputs] = resampling.interpolated(signal, stamps, step)
    return Grid(stamps, values, measured)


def _resampling_note(grids: list[Grid], n_inputs: int, steps: Array, period: float, clock: Clock) -> str:
    n_samples = sum(len(grid.stamps) for grid in grids)
    gaps = sum(_rows_with_gaps(grid.values[:, n_inputs:]) for grid in grids)
    unmeasured = sum(_rows_with_gaps(grid.measured) for grid in grids if grid.measured is not None)
    shortest = f"{steps.min():.3g}"
    longest = f"{steps.max():.3g}"
    sizes = shortest if shortest == longest else f"{shortest} to {longest}"
    unit = f" {clock.unit}" if clock.unit else ""
    return (
        f"Steps of {sizes}{unit} were resampled to {n_samples} even samples of {period:.6g}{unit}, with inputs held "
        f"and outputs interpolated. {unmeasured} samples have no measurement and are not scored; {gaps} of them are "
        "gaps."
    )


def _rows_with_gaps(values: Array) -> int:
    return int(np.isnan(values).any(axis=1).sum())


def _check_size(experiments: list[Experiment], period: float) -> None:
    """Refuses too large a grid before any memory is taken for it."""
    lengths = []
    n_rows = 0
    for experiment in experiments:
        first, last = experiment.extent()
        lengths.append((last - first) * experiment.scale / period)
        n_rows += sum(len(part.stamps) for part in experiment.parts)
    n_signals = sum(part.values.shape[1] for part in experiments[0].parts)
    limit = min(MOST_SAMPLES, _MOST_VALUES // n_signals)
    limit = max(limit, MOST_SAMPLES_PER_ROW * n_rows)
    if sum(lengths) <= limit:
        return
    cause = _jump_as_cause(experiments[int(np.argmax(lengths))])
    raise ValueError(
        f"{cause}a grid with a period of {period:.6g} would have {sum(lengths):.3g} samples, and the limit is "
        f"{limit:,}; give a longer --sample-time, or choose a part with --from and --to"
    )


def _jump_as_cause(experiment: Experiment) -> str:
    """The start of a message, if one jump in time makes up much of the experiment."""
    part = max(experiment.output_parts(), key=lambda part: np.ptp(part.stamps))
    steps = np.diff(part.stamps, prepend=part.stamps[0])
    if steps.max() > _NOTED_JUMP * steps.sum():
        place = experiment.table.place(part.rows[steps.argmax()])
        return f"{place}: time jumps by {steps.max():.6g}, so "
    return ""
