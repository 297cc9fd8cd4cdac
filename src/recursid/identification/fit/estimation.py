"""The likelihood of a structure, with least squares for all that enters it linearly, and the criterion of choice."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.fft

from recursid._arrays import Array
from recursid.identification.fit.cycle import cycle_rows
from recursid.identification.fit.regressors import group_rows, mirrored, offset_rows, regress, whiten
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Group, Start, Structure, consecutive_slices

_PLANT_PRICE = 1.5  # Of a parameter of the plant, over Schwarz's. A wide search finds more by chance than one fit does.
_INTEGRATOR = 0.9  # Parameters that it counts for, so that it wins only a tie with a slow lag
_OSCILLATION = 2  # The same. Most plants have none, and one can imitate almost any load.
_INSTABILITY = 3  # Likewise


@dataclass(frozen=True, eq=False)
class Fit:
    signals: Signals
    structure: Structure
    coefficients: Array  # The linear ones: those of each group's rows, the offsets, and the cycle
    errors: Array  # Of prediction, and 0 where y is not known
    variance: float  # Of those errors, with what the floor adds

    @cached_property
    def loss(self) -> float:
        """-2 log-likelihood, but for a constant."""
        return float(self.signals.n_known * np.log(self.variance)) if np.isfinite(self.variance) else np.inf

    @cached_property
    def size(self) -> float:
        """The number of the plant's parameters, with a surcharge for what is unusual."""
        size: float = len(self.coefficients)
        if self.structure.cycle:
            size += 1  # Its frequency
        for group in self.structure.groups:
            size += len(group.parameters) + _surcharge(group)
        return size

    @cached_property
    def criterion(self) -> float:
        """The Bayesian information criterion (Schwarz 1978), with a higher price on the plant. Lower is better.

        Errors that are not white hold fewer independent samples, and raise that price as they would Akaike's. A long
        dead time was one of many to choose from, and costs a little more.
        """
        if self.loss == np.inf:
            return np.inf
        schwarz = np.log(self.signals.n_known)
        price = _PLANT_PRICE * schwarz + 2 * (self.correlation_time - 1)
        dead_times = sum(np.log1p(path.dead_time) for _, path in self.structure.paths)
        return self.loss + price * self.size + schwarz * len(self.structure.noise.parameters) + dead_times

    @cached_property
    def correlation_time(self) -> float:
        """How many errors count as one: Bartlett's (1946) sum of their squared correlations, from the periodogram."""
        total = self.variance * self.signals.n_known
        size = scipy.fft.next_fast_len(len(self.errors), real=True)
        periodogram = np.abs(scipy.fft.rfft(self.errors, size)) ** 2 / total
        of_floor = 1 - (self.errors @ self.errors / total) ** 2
        return max(float(np.mean(periodogram**2) / 2 + of_floor), 1.0)

    @cached_property
    def group_slices(self) -> list[slice]:
        """Where the coefficients of each group's rows lie."""
        states = 0 if self.structure.start == Start.AT_REST else self.signals.segments
        return consecutive_slices(group.terms + states * group.order for group in self.structure.groups)

    @property
    def path_slices(self) -> list[slice]:
        """Where the numerator of each of the structure's `paths` lies, with the lowest power of s first."""
        found = []
        for group, rows in zip(self.structure.groups, self.group_slices, strict=True):
            found += consecutive_slices((path.terms for path in group.paths), rows.start)
        return found

    @property
    def residual(self) -> Array:
        """y less the model's output and any cycle, also where y is not known. It is `mirrored` if that is unstable."""
        rows = model_rows(self.signals, self.structure)
        return rows[-1] - self.coefficients @ rows[:-1]

    @property
    def error_deviation(self) -> float:
        return float(np.std(self.errors[self.signals.known]))


def _surcharge(group: Group) -> float:
    """In parameters. Sharing poles, a jump and an actuator's kind each count as one."""
    denominator = group.denominator
    total = len(group.paths) - 1 + _INTEGRATOR * denominator.integrators
    if denominator.unstable:
        total += _INSTABILITY
    if denominator.oscillates:
        total += _OSCILLATION
    for path in group.paths:
        if path.has_actuator:
            total += 1
        if group.jumps(path) and (group.order or path.dead_time):  # For a plain gain, that is its dead time.
            total += 1
        if path.moves and path.dead_time < 1:  # So short a dead time counts for only that part of a parameter.
            total -= 1 - path.dead_time
    return total


class Evaluation(NamedTuple):
    """A fit, with the rows that an optimiser needs for its next step."""

    fit: Fit
    rows: Array  # The regressors, and then y
    whitened: Array  # The same after the noise model, and then the floor
    errors: Array  # The prediction errors, and then those of the floor. The loss follows from their squares.
    factor: float  # By which the errors differ from those of the whitened rows


def ranked(fits: Iterable[Fit]) -> list[Fit]:
    """The best first."""
    return sorted(fits, key=lambda fit: fit.criterion)


def best_of(fits: Iterable[Fit]) -> Fit:
    return min(fits, key=lambda fit: fit.criterion)


def model_rows(signals: Signals, structure: Structure) -> Array:
    """All regressors, and y as the last row."""
    growth = structure.growth
    blocks = []
    for group in structure.groups:
        rows = group_rows(signals, group, structure.start)
        blocks.append(rows if group.denominator.unstable else mirrored(rows, growth, signals.edges))
    blocks.append(offset_rows(structure, signals.edges))
    if structure.cycle:
        blocks.append(mirrored(cycle_rows(structure.cycle, signals.samples), growth, signals.edges))
    blocks.append(mirrored(signals.y[None], growth, signals.edges))
    return np.concatenate(blocks)


@np.errstate(all="ignore")  # A hopeless candidate may overflow, which its infinite loss says.
def evaluation(signals: Signals, structure: Structure) -> Evaluation:
    rows = model_rows(signals, structure)
    whitened = np.concatenate([rows, signals.floor[None]])
    factor = whiten(whitened, signals, structure.noise)
    coefficients, errors = regress(whitened[:-1])
    errors = factor * np.concatenate([errors, whitened[-1]])
    variance = float(errors @ errors / signals.n_known)
    fit = Fit(signals, structure, coefficients, errors[: signals.samples].copy(), variance)
    return Evaluation(fit, rows, whitened, errors, factor)


def evaluate(signals: Signals, structure: Structure) -> Fit:
    """Solve for the linear coefficients alone."""
    return evaluation(signals, structure).fit
