"""What a plant's first rows show: the unit of their stamps, their rate, and which inputs are sent only now and then."""

import math
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.data.time.clock import Clock, in_unit_of, usual_step
from recursid.data.time.coarse_stamps import are_too_coarse, spread
from recursid.data.time.numeric_stamps import clock_of_numbers
from recursid.data.time.period import SAME_PERIOD, WINDOW, even_spacing, period_for
from recursid.data.time.resampling import GAP_STEPS
from recursid.data.time.silences import SPARSE_SHARE, SPARSE_SHARE_IF_EVEN, has_deadband
from recursid.data.time.units import CLEAN_DIGITS, rounded, unit_named
from recursid.stream.request import Timing
from recursid.stream.timing.row import NUMBER, PATIENCE, Row

MOST_ROWS = 5000  # That wait, here or for one sample
_EVEN_ROWS = 10  # So many are enough if they are even and have no gap,
_EVEN_ROWS_IF_GIVEN = 3  # or so many if the sample time is known.
_LEAST_STAMPS = 10  # Otherwise a window of rows is needed, in which so many stamps have an output.
_BURST = 0.002  # Seconds. Uneven dates that are closer were not sampled at that rate.
_STAMP_ROUNDING = 1e-6  # The share of a period that floating point may lose


class NoRate(ValueError):
    """These rows cannot be put on a grid."""


class Rate(NamedTuple):
    sample_time: float
    unit: str | None  # Of the sample time
    period: float  # The sample time in the unit of the stamps, as the next three are
    steps: Array  # Between the rows
    tick: float | None  # Between stamps, if several rows share each
    sparse: list[bool]  # For each input, whether an empty cell means that it has not changed
    on_change: bool  # Whether a row comes only when something has moved
    clock: Clock


def are_enough(rows: list[Row], n_inputs: int, timing: Timing) -> bool:
    if len(rows) == (_EVEN_ROWS if timing.sample_time is None else _EVEN_ROWS_IF_GIVEN):
        return _are_even(rows) and not np.isnan([row.values for row in rows]).any()
    if len(rows) % WINDOW:
        return False
    measured = {row.stamp for row in rows if not all(map(math.isnan, row.values[n_inputs:]))}
    return len(measured) >= _LEAST_STAMPS or len(rows) >= MOST_ROWS


def are_enough_at_the_end(rows: list[Row], timing: Timing) -> bool:
    """Many rows with one stamp count too, so that `rate_of` refuses them."""
    stamps = len({row.stamp for row in rows})
    if stamps == 1:
        return len(rows) > PATIENCE
    is_plain = len(rows) >= _EVEN_ROWS_IF_GIVEN and _are_even(rows)
    return timing.sample_time is not None or stamps >= _LEAST_STAMPS or is_plain


def _are_even(rows: list[Row]) -> bool:
    steps = np.diff([row.stamp for row in rows])
    return bool(np.ptp(steps) < SAME_PERIOD * steps.min())


def rate_of(rows: list[Row], n_inputs: int, timing: Timing, kind: str, heading: tuple[str, str | None]) -> Rate:
    """`heading` is the name of the time column, and the unit that the stream states for it."""
    rows = sorted(rows, key=lambda row: row.stamp)
    stamps = np.array([row.stamp for row in rows])
    values = np.array([row.values for row in rows])
    if stamps[0] == stamps[-1]:
        raise NoRate(f"the time stamp of {len(rows)} rows never changes")
    name, stated_unit = heading
    clock = Clock(name, stamps, "s")
    if kind == NUMBER:
        clock = clock_of_numbers(name, stamps, unit_named(stated_unit), unit_named(timing.unit))

    tick = None
    repeats = np.diff(stamps) == 0
    if repeats.any() and are_too_coarse(repeats, np.abs(np.diff(values, axis=0))[repeats] > 0):
        tick = usual_step(stamps)
        stamps = spread(stamps)
    distinct = np.unique(stamps)
    logged = [np.unique(stamps[~np.isnan(column)]) for column in values.T]
    sparse_share = SPARSE_SHARE_IF_EVEN if even_spacing(distinct) else SPARSE_SHARE
    sparse = [bool(len(each) < (1 - sparse_share) * len(distinct)) for each in logged[:n_inputs]]

    quickest_output = max(logged[n_inputs:], key=len)
    pace = quickest_output if any(sparse) and len(quickest_output) > 1 else distinct
    sample_time = in_unit_of(clock, timing.sample_time) or _sample_time(pace, clock.scale)
    period = sample_time / clock.scale
    _check_period(usual_step(distinct) * clock.scale, sample_time, clock)
    if timing.sample_time is None and (kind != NUMBER or clock.origin is not None) and not even_spacing(distinct):
        _refuse_a_burst(sample_time)
    on_change = _is_logged_on_change(stamps, values, n_inputs)
    return Rate(sample_time, clock.unit, period, np.diff(distinct), tick, sparse, on_change, clock)


def _sample_time(stamps: Array, scale: float) -> float:
    """Even rows give it with as few digits as their jitter allows."""
    spacing = even_spacing(stamps)
    if spacing is None:
        return period_for(np.diff(stamps) * scale)
    period = spacing.period * scale
    tolerance = 2 * spacing.jitter / np.sqrt(len(stamps)) + _STAMP_ROUNDING
    candidates = (rounded(period, digits) for digits in range(1, CLEAN_DIGITS))
    return next(each for each in candidates if abs(each / period - 1) < min(tolerance, SAME_PERIOD))


def _check_period(step: float, sample_time: float, clock: Clock) -> None:
    if step <= GAP_STEPS * sample_time:
        return
    unit = f" {clock.unit}" if clock.unit else ""
    raise NoRate(
        f"the rows are {step:g}{unit} apart, which does not suit the sample time of {sample_time:g}{unit}; "
        "check --sample-time and --time-unit"
    )


def _refuse_a_burst(sample_time: float) -> None:
    if sample_time < _BURST:
        raise NoRate(
            f"the first rows are uneven and only {sample_time:g} s apart, as a backlog is if it is stamped on arrival; "
            "use the sender's stamps, or give --sample-time"
        )


def _is_logged_on_change(stamps: Array, values: Array, n_inputs: int) -> bool:
    input_moved = np.append(False, (np.abs(np.diff(values[:, :n_inputs], axis=0)) > 0).any(axis=1))
    if len(np.unique(stamps)) < len(stamps):
        return False
    return any(has_deadband(stamps, output, may_repeat=input_moved) for output in values.T[n_inputs:])
