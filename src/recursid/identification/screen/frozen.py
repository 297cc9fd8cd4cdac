"""A frozen sensor repeats one reading. So does a quiet or coarse one on a plant at rest, and that is no fault."""

import numpy as np

from recursid._arrays import Array
from recursid.data.stretches import Stretch, stretches
from recursid.identification.screen.sensor import noise_deviation, resolution

_SHORTEST = 5  # Repeats. Fewer are common by chance, and do little harm.
_LONG = 15  # Repeats past which even a quiet sensor is suspect

# A noisy sensor that falls silent
_CONTEXT = 25  # Samples on each side that show how noisy it is
_LEAST_CONTEXT = 10
_JITTER = 0.4  # The share of its second differences that change sign. A smooth signal has few, and white noise 0.73.
_COARSE = 0.5  # A sensor that repeats a reading with this chance proves nothing.
_IMPOSSIBLE = 1e-9  # The chance of the whole stretch, under which it is no accident

# Without a model
_THAW = 4  # Steps of the resolution. A sensor that comes back by such a jump had been left behind.
_MOST_FROZEN = 0.5  # If a larger share of the log stands still, that is how this sensor looks.
_JUMP = 10.0  # A step this many times the next is quicker than a lag of half a sample.

# Against a model's simulation
_WORSE = 1.5  # The errors in a silent stretch may be this many times the usual ones.
_MOVED = 6.0  # The plant has moved on once the simulation has changed by so many usual errors,
_MOVED_SHARE = 0.05  # and by this share of its span.
_ASTRAY = 3.0  # A reading that stands this many spans from the simulation is a code.


def is_repeat(y: Array) -> np.ndarray:
    """Whether each sample equals the one before."""
    return np.diff(y, prepend=np.nan) == 0


def suspected(y: Array) -> np.ndarray:
    """Where a noisy sensor falls silent, and where any sensor stands still for long and then jumps."""
    quantum = resolution(y)
    silent = np.zeros(len(y), bool)
    left_behind = np.zeros(len(y), bool)
    for first, last in _standstills(y):
        silent[first : last + 1] = _falls_silent(y, first, last, quantum)
        goes_on_smoothly = last + 1 < len(y) and abs(y[last + 1] - y[last]) < _THAW * quantum
        left_behind[first : last + 1] = last - first >= _LONG and not goes_on_smoothly

    found = silent | left_behind
    if found.sum() > _MOST_FROZEN * np.isfinite(y).sum():
        return silent
    return found


def unexplained(y: Array, simulation: Array, offset: float, usual_error: float) -> np.ndarray:
    """The standstills that contradict a simulation, whose errors elsewhere are `offset` ± `usual_error`."""
    errors = y - simulation
    quantum = resolution(y)
    span = np.ptp(simulation)
    found = np.zeros(len(y), bool)
    for first, last in _standstills(y):
        stretch = slice(first, last + 1)
        with_first_reading = slice(first - 1, last + 1)
        if abs(np.median(errors[stretch]) - offset) > _ASTRAY * span:
            found[with_first_reading] = True
        elif _falls_silent(y, first, last, quantum):
            error = np.sqrt(np.mean((errors[stretch] - offset) ** 2))
            found[stretch] = error > _WORSE * usual_error
        elif last - first >= _LONG:
            movement = np.ptp(simulation[with_first_reading])
            found[stretch] = movement > max(_MOVED * usual_error, _MOVED_SHARE * span)
    return found


def unlike_rest(y: Array) -> np.ndarray:
    """The standstills that no plant at rest can give, whatever its model.

    A plant leaves its rest without a jump. A noisy sensor may fall silent only at 0, or before anything has moved.
    """
    quantum = resolution(y)
    noise = noise_deviation(np.where(is_repeat(y), np.nan, y))
    standstills = _standstills(y)
    resting_levels = [0.0]
    if standstills and standstills[0][0] == 1:
        resting_levels.append(y[0])

    found = np.zeros(len(y), bool)
    for first, last in standstills:
        next_steps = np.abs(np.diff(y[last : last + 3]))
        jumps = len(next_steps) == 2 and next_steps[0] > _JUMP * max(next_steps[1], noise, quantum)
        silent = y[first] not in resting_levels and _falls_silent(y, first, last, quantum)
        found[first - 1 : last + 1] = jumps or silent
    return found


def _standstills(y: Array) -> list[Stretch]:
    """The runs of repeats. The reading that is repeated is no part of its run."""
    runs = stretches(is_repeat(y))
    return [(first, last) for first, last in runs if last - first + 1 >= _SHORTEST]


def _falls_silent(y: Array, first: int, last: int, quantum: float) -> bool:
    """Whether the reading jitters so much on either side of the stretch that it cannot have repeated by chance."""
    before = y[max(first - _CONTEXT, 0) : first]
    after = y[last + 1 : last + 1 + _CONTEXT]
    for side in (before, after):
        chance = _chance_of_repeat(side[np.isfinite(side)], quantum)
        if chance < _COARSE and chance ** (last - first + 1) < _IMPOSSIBLE:
            return True
    return False


def _chance_of_repeat(readings: Array, quantum: float) -> float:
    """1 if the readings are too few, or too smooth, to show any noise."""
    steps = np.diff(readings)
    second_differences = np.diff(steps)
    if len(second_differences) < _LEAST_CONTEXT:
        return 1.0
    changes_sign = second_differences[1:] * second_differences[:-1] < 0
    if changes_sign.mean() <= _JITTER:
        return 1.0
    observed = np.mean(steps == 0)
    jitter = np.median(np.abs(second_differences))
    expected = quantum / max(jitter, quantum)
    return float(max(observed, expected))
