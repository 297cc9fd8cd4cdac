"""Compares two fits on rows that they were not fitted to, by blocked cross-validation."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.identification.candidates.fresh import bank
from recursid.identification.fit.cycle import cycle_rows
from recursid.identification.fit.estimation import Fit
from recursid.identification.fit.optimiser import optimise
from recursid.identification.fit.regressors import group_rows, regress, whiten
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.simulation import forced_response, free_rows
from recursid.identification.fit.structure import Start

PAYS = 0.9  # The ratio of errors under which a larger model is worth its size

_BLOCKS = 8
_FOLDS = 4  # Each holds out every fourth block.
_LEAD_IN = 0.06  # The share of each segment that is never held out, since it gives the initial state
_TIME_SCALES = 5  # A plant has settled after so many. What is slower than that is a load's doing.
_STEPS = 4  # Of the optimiser, from the fit to all rows
_SLIGHT = 0.02  # Of y's deviation. It is added to each error, so that a difference of about this size decides nothing.


class Comparison(NamedTuple):
    """Of a challenger with a holder."""

    simulation: float  # The ratio of their RMS errors
    prediction: float  # Likewise
    usual_block: float  # The median of the first ratio over the blocks, which no single load can decide
    evidence: float  # By how much the challenger's predictions lower the loss


class HeldOut:
    """For fits of the same signals. The set points count only under feedback."""

    def __init__(self, signals: Signals, controlled: frozenset[int]) -> None:
        self.signals = signals
        self.blocks = _blocks(signals)
        self.scored = signals.known & (self.blocks >= 0)
        self.instruments = instruments(signals, controlled)
        self._errors = cache(self._refitted_errors)

    def compare(self, challenger: Fit, holder: Fit) -> Comparison:
        """A simulation gets no credit for what either model does without the inputs, or for a slow load.

        For that, each stretch of a few of the holder's time scales has a level of its own.
        """
        time_scale = max(group.denominator.time_scale for group in holder.structure.groups)
        stretches = int(np.clip(self.signals.samples / (_TIME_SCALES * time_scale), 1, _BLOCKS))
        levels = self.blocks * stretches // _BLOCKS == np.arange(stretches)[:, None]
        free = []
        for fit in (challenger, holder):
            free += [
                free_rows(fit.structure, self.signals.edges),
                cycle_rows(fit.structure.cycle, self.signals.samples),
            ]
        nuisance = np.vstack([levels, *free])
        own = self._errors(challenger)
        others = self._errors(holder)
        prediction = _ratio(np.sum(own[1] ** 2), np.sum(others[1] ** 2), self.scored.sum())

        by_block = [(self._by_block(own[0], nuisance), self._by_block(others[0], nuisance))]
        if len(self.instruments):  # In a loop, following the load lowers the error too. That must not be all.
            by_block.append((self._of_instruments(own[0], nuisance), self._of_instruments(others[0], nuisance)))
        samples = self.scored.sum()
        simulation = max(_ratio(first.sum(), second.sum(), samples) for first, second in by_block)
        usual_block = max(np.median(_ratio(first, second, samples / _BLOCKS)) for first, second in by_block)
        evidence = samples * np.log(np.sum(others[1] ** 2) / np.sum(own[1] ** 2))
        return Comparison(float(simulation), float(prediction), float(usual_block), float(evidence))

    def _refitted_errors(self, fit: Fit) -> Array:
        """Of simulation and of prediction. Each sample has them from the fold that held it out.

        As in the likelihood, those of prediction include what the noise model makes of the floor.
        """
        signals = self.signals
        errors = np.zeros((2, signals.samples))
        for fold in range(_FOLDS):
            is_held = self.scored & (self.blocks % _FOLDS == fold)
            estimate = optimise(signals.only(~is_held), fit.structure, steps=_STEPS)
            innovations = np.array([estimate.residual, signals.floor])
            whiten(innovations, signals, estimate.structure.noise)
            errors[0, is_held] = estimate.residual[is_held]
            errors[1, is_held] = np.hypot(*innovations[:, is_held])
        return errors

    def _by_block(self, errors: Array, nuisance: Array) -> np.ndarray:
        """The sums of squares."""
        return self._squares(self._left(errors, nuisance))

    def _of_instruments(self, errors: Array, nuisance: Array) -> np.ndarray:
        """Likewise, of the part that the instruments explain. A load has no share in that."""
        return self._squares(self._left(errors, nuisance) - self._left(errors, np.vstack([nuisance, self.instruments])))

    def _left(self, errors: Array, regressors: Array) -> Array:
        return regress(np.vstack([regressors, errors]) * self.scored)[1]

    def _squares(self, errors: Array) -> np.ndarray:
        return np.bincount(self.blocks[self.scored], errors[self.scored] ** 2, _BLOCKS)


def _ratio(squares: Array, other_squares: Array, samples: float) -> Array:
    """Of two RMS errors, from their sums of squares over so many samples."""
    slight = samples * _SLIGHT**2
    return np.sqrt((squares + slight) / (other_squares + slight))


def differ(first: Fit, second: Fit) -> bool:
    """Whether their answers to the log's inputs differ enough for held-out rows to tell."""
    signals = first.signals
    difference = forced_response(first, signals) - forced_response(second, signals)
    return bool(np.std(difference[signals.known]) > _SLIGHT)


def _blocks(signals: Signals) -> np.ndarray:
    """The block of each sample, or -1 in a lead-in. Each has as many known samples."""
    lengths = np.diff(signals.edges)
    since_start = np.arange(signals.samples) - np.repeat(signals.edges[:-1], lengths)
    eligible = signals.known & (since_start >= _LEAD_IN * np.repeat(lengths, lengths))
    rank = np.cumsum(eligible) - 1
    return np.where(eligible, rank * _BLOCKS // max(eligible.sum(), 1), -1)


def instruments(signals: Signals, controlled: frozenset[int]) -> Array:
    """Lags of all that moves a loop from outside: the set points and the other inputs. Empty without a set point."""
    setpoints = [each for each in signals.setpoints if np.ptp(each) > 0]
    if not (controlled and setpoints):
        return np.zeros((0, signals.samples))
    others = [signals.u[source] for source in signals.moving_inputs if source not in controlled]
    outside = replace(signals, u=np.array(setpoints + others))
    banks = [bank(source, signals.samples) for source in range(len(outside.u))]
    return np.vstack([group_rows(outside, group, Start.AT_REST) for group in banks])
