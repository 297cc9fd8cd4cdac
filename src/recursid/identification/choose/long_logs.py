"""Keeps the work on a long or oversampled record small: a slower rate for the search, and a window for the fit."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.denominator import Denominator
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Group, Structure

# Decimation
_LEAST_DECIMATED = 1000  # Known samples that it must leave
_LEAST_TO_DECIMATE = 4 * _LEAST_DECIMATED
_SAMPLES_PER_BEND = 10  # At the slower rate, in the time that y keeps its direction
_ABOVE_NOISE = 0.2  # The growth of the variogram counts from this share of its first value.
_STILL_SMOOTH = 2.5  # The factor by which that growth rises as the lag doubles: 4 on a straight line, 2 on a walk.
_LEAST_FILLED = 0.5  # A block is known if it has this share of the known samples that a usual block has.

# The window
_MOVE_POWER = 1.5  # Above 1, so that a step counts for more than the same way in jitter
_UNKNOWN_WEIGHT = 0.01  # Of a move while y is not known. It only decides a tie.
_TIE = 0.999  # Windows with this share of the best one's activity are as good, and the latest is taken.
_LEAD_INS_PER_WINDOW = 10  # A window begins a tenth of its length early, to hold the rest before the moves.
_NEGLECTED = 0.25  # Of an input's even share of its moves
_TINY = 1e-300


def decimation_for(signals: Signals) -> int:
    """How many samples may be averaged, judged by the variogram: the mean square of y[k + lag] - y[k].

    That grows as lag² while y keeps its direction, and no faster than lag after that.
    """
    if signals.n_known < _LEAST_TO_DECIMATE:
        return 1
    most = signals.n_known // _LEAST_DECIMATED
    lags = 2 ** np.arange(int(np.log2(signals.samples / 4)))  # Up to an eighth of the record
    variogram = _variogram(signals, lags)
    growth = np.diff(variogram)  # Without the noise, which adds the same at each lag
    for lag, (own, following) in zip(lags, pairwise(growth), strict=False):
        if own > _ABOVE_NOISE * variogram[0] and following < _STILL_SMOOTH * own:
            bend = 2 * lag
            return int(np.clip(bend // _SAMPLES_PER_BEND, 1, most))
    never_bends = growth.max() > variogram[0]
    return most if never_bends else 1


def _variogram(signals: Signals, lags: np.ndarray) -> Array:
    y = np.where(signals.known, signals.y, np.nan)
    found = []
    for lag in lags:
        squares = np.ma.masked_invalid((y[lag:] - y[:-lag]) ** 2)
        found.append(squares.mean() or 0.0)
    return np.array(found)


def decimated(signals: Signals, factor: int) -> Signals:
    """Averaged over blocks of `factor` samples. Each y is of the block before its u, so that it cannot answer that."""
    if factor == 1:
        return signals
    blocks_by_segment = [np.arange(first, end, factor) for first, end in pairwise(signals.edges)]
    blocks = np.concatenate(blocks_by_segment)  # The first sample of each
    edges = np.cumsum([0, *map(len, blocks_by_segment)])

    def means(rows: Array) -> Array:
        averaged = np.add.reduceat(rows, blocks, axis=1) / np.diff(blocks, append=signals.samples)
        averaged[:, edges[:-1]] = rows[:, signals.edges[:-1]]  # A segment may be at rest under its first input.
        return np.ascontiguousarray(averaged)

    counts = np.add.reduceat(signals.known.astype(int), blocks)
    y = np.add.reduceat(signals.y * signals.known, blocks) / np.maximum(counts, 1)
    known = np.roll(counts >= _LEAST_FILLED * np.median(counts[counts > 0]), 1)
    known[edges[:-1]] = False
    places = np.arange(len(blocks))
    y = np.interp(places, places[known], np.roll(y, 1)[known])
    return Signals(means(signals.u), y, known, edges, means(signals.setpoints))


def at_full_rate(structure: Structure, factor: int) -> Structure:
    """A structure of decimated signals, with the same time constants and dead times. It loses its noise model."""
    if factor == 1:
        return structure
    groups = []
    for group in structure.groups:
        paths = []
        for path in group.paths:
            dead_time = max(factor * path.dead_time - (factor + 1) / 2, 0)  # From the middle of y's block
            paths.append(replace(path, dead_time=dead_time, actuator=path.actuator.slowed(factor)))
        groups.append(Group(tuple(paths), Denominator.from_poles(group.denominator.poles / factor)))
    cycle = structure.cycle and structure.cycle._replace(frequency=structure.cycle.frequency / factor)
    return Structure(tuple(groups), start=structure.start, cycle=cycle)


def best_window(signals: Signals, length: int, wanted_known: int) -> slice:
    """Where the inputs move most. If that has under half the known samples that are wanted, where y is known most."""
    if signals.samples <= length:
        return slice(0, signals.samples)
    first = _busiest(signals, length)
    known = signals.known[first : first + length].sum()
    if known < min(signals.n_known, wanted_known) / 2:
        first = _fullest(signals, length)
    return slice(first, first + length)


def fitted_window(signals: Signals, length: int, wanted_known: int) -> slice:
    """The best window of that length, or of twice or four times that and so on, in which every input moves."""
    window = best_window(signals, length, wanted_known)
    if len(_neglected(signals, window)):
        return fitted_window(signals, 2 * length, wanted_known)
    return window


def searched_part(signals: Signals, length: int, wanted_known: int) -> tuple[Signals, bool]:
    """The best window, and a further segment for each input that it neglects. Also whether that starts with the log."""
    window = best_window(signals, length, wanted_known)
    neglected = _neglected(signals, window)
    part = signals.within(window)
    for source in neglected:
        alone = replace(signals, u=signals.u[[source]])
        part = part.followed_by(signals.within(best_window(alone, length // len(signals.u), wanted_known)))
    return part, window.start == 0


def _neglected(signals: Signals, window: slice) -> np.ndarray:
    """The inputs that make far less than their share of their moves in the window."""
    moves = np.abs(signals.input_steps()) ** _MOVE_POWER * signals.known
    share = (window.stop - window.start) / signals.samples
    return np.flatnonzero(moves[:, window].sum(axis=1) < _NEGLECTED * share * moves.sum(axis=1))


def _busiest(signals: Signals, length: int) -> int:
    moves = np.abs(signals.input_steps()) ** _MOVE_POWER
    shares = moves / (moves.sum(axis=1, keepdims=True) + _TINY)  # Each input counts alike.
    activity = np.cumsum(shares.sum(axis=0) * (signals.known + _UNKNOWN_WEIGHT))
    in_window = activity[length:] - activity[:-length]
    first = int(np.flatnonzero(in_window >= _TIE * in_window.max())[-1])
    if first == len(in_window) - 1:
        return first
    return max(first - length // _LEAD_INS_PER_WINDOW, 0)


def _fullest(signals: Signals, length: int) -> int:
    known = np.append(0, np.cumsum(signals.known))
    return int(np.argmax(known[length:] - known[:-length]))
