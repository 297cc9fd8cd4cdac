"""Keeps the work on a long or oversampled record small: a slower rate for the search, and a window for the fit."""

from dataclasses import replace

import numpy as np

from recursid.identification.fit.problem import Problem
from recursid.identification.fit.structure import FREE, Group, Leg, Structure, angles_of, roots

_ENOUGH = 1000  # Samples that a slower rate must leave
_FOR_EACH_LAG = 10  # Samples at the slower rate, in the time that the response takes to bend


def slower_by(problem: Problem) -> int:
    """The mean square of y[k + L] - y[k] grows as L² while y moves on smoothly, and no faster than L after that."""
    y = np.where(problem.known, problem.y, np.nan)
    lags = 2 ** np.arange(int(np.log2(len(y) / 4)))
    if problem.count < 4 * _ENOUGH:
        return 1
    squares = np.array([np.ma.masked_invalid((y[lag:] - y[:-lag]) ** 2).mean() or 0.0 for lag in lags])
    growth = np.diff(squares)  # Without the noise, which adds the same to each
    for j in range(len(growth) - 1):
        if growth[j] > 0.2 * squares[0] and growth[j + 1] < 2.5 * growth[j]:
            return int(np.clip(2 * lags[j] // _FOR_EACH_LAG, 1, problem.count // _ENOUGH))
    return problem.count // _ENOUGH if growth.max() > squares[0] else 1


def averaged(problem: Problem, factor: int) -> Problem:
    """Over blocks of samples. Each stretch keeps its first input, under which it may be at rest."""
    firsts = [np.arange(first, end, factor) for first, end in zip(problem.edges[:-1], problem.edges[1:], strict=True)]
    edges, blocks = np.cumsum([0, *map(len, firsts)]), np.concatenate(firsts)
    u = np.add.reduceat(problem.u, blocks, axis=1) / np.diff(blocks, append=len(problem.y))
    u[:, edges[:-1]] = problem.u[:, problem.edges[:-1]]
    counts = np.add.reduceat(problem.known.astype(int), blocks)
    y = np.add.reduceat(problem.y * problem.known, blocks) / np.maximum(counts, 1)
    return Problem(np.ascontiguousarray(u), y, counts >= 0.5 * np.median(counts[counts > 0]), edges)


def busiest(problem: Problem, samples: int) -> slice:
    """The window of that length in which the inputs move most, from a little before they do."""
    if len(problem.y) <= samples:
        return slice(0, len(problem.y))
    moves = np.abs(problem.u - np.roll(problem.u, 1, axis=1)) ** 1.5
    moves[:, problem.edges[:-1]] = 0
    total = np.cumsum((moves / (moves.sum(axis=1, keepdims=True) + 1e-300)).sum(axis=0) * (problem.known + 0.01))
    inside = total[samples:] - total[:-samples]
    last = len(inside) - 1 - int(np.argmax(inside[::-1] >= 0.999 * inside.max()))
    first = last if last == len(inside) - 1 else max(last - samples // 10, 0)
    return slice(first, first + samples)


def fullest(problem: Problem, samples: int) -> slice:
    """The window of that length with the most known samples."""
    total = np.append(0, np.cumsum(problem.known))
    first = int(np.argmax(total[samples:] - total[:-samples]))
    return slice(first, first + samples)


def within(problem: Problem, window: slice) -> Problem:
    inner = problem.edges[(problem.edges > window.start) & (problem.edges < window.stop)]
    edges = np.array([window.start, *inner, window.stop]) - window.start
    return Problem(np.ascontiguousarray(problem.u[:, window]), problem.y[window], problem.known[window], edges)


def at_full_rate(structure: Structure, factor: int, moved: bool) -> Structure:
    """With the same time constants and dead times. If the window has `moved`, its start is not known."""
    start = max(structure.start, FREE) if moved else structure.start
    if factor == 1:
        return replace(structure, start=start)
    groups = []
    for group in structure.groups:
        poles = roots(group.angles)
        poles = np.where(poles.imag == 0, np.abs(poles) + 1e-9, poles) ** (1 / factor)
        legs = [
            Leg(leg.input, max(leg.lag - 0.5, 0) * factor + 1, min(leg.taps, max(group.order, 1)), leg.smooth)
            for leg in group.legs
        ]
        groups.append(Group(tuple(legs), angles_of(poles), group.integrates))
    return Structure(tuple(groups), (), start)
