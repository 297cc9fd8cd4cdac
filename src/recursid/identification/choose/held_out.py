"""Compares two fits on rows that they were not fitted to, by blocked cross-validation."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.identification.candidates.fresh import bank
from recursid.identification.fit.estimation import Fit
from recursid.identification.fit.optimiser import optimise
from recursid.identification.fit.regressors import group_rows, regress, whiten
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.simulation import forced_response, free_rows
from recursid.identification.fit.structure import Start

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
        free = [free_rows(fit.structure, self.signals.edges) for fit in (challenger, holder)]
        nuisance = np.vstack([levels, *free])
        own, others = (self._by_block(self._errors(fit)[0], nuisance) for fit in (challenger, holder))
        slight = self.scored.sum() * _SLIGHT**2
        simulation = np.sqrt((own.sum() + slight) / (others.sum() + slight))

        own_errors, other_errors = (self._errors(fit)[1][self.scored] for fit in (challenger, holder))
        prediction = np.sqrt((own_errors @ own_errors + slight) / (other_errors @ other_errors + slight))
        usual_block = np.median(np.sqrt((own + slight / _BLOCKS) / (others + slight / _BLOCKS)))
        return Comparison(float(simulation), float(prediction), float(usual_block))

    def _refitted_errors(self, fit: Fit) -> Array:
        """Of simulation and of prediction. Each sample has them from the fold that held it out."""
        signals = self.signals
        errors = np.zeros((2, signals.samples))
        for fold in range(_FOLDS):
            is_held = self.scored & (self.blocks % _FOLDS == fold)
            estimate = optimise(signals.only(~is_held), fit.structure, steps=_STEPS)
            innovations = estimate.residual[None]
            whiten(innovations, signals, estimate.structure.noise)
            errors[0, is_held] = estimate.residual[is_held]
            errors[1, is_held] = innovations[0, is_held]
        return errors

    def _by_block(self, errors: Array, nuisance: Array) -> np.ndarray:
        """The sums of squares. With instruments, only what they explain counts, since a load has no part in that."""
        _, left = regress(np.vstack([nuisance, errors]) * self.scored)
        if len(self.instruments):
            left = left - regress(np.vstack([nuisance, self.instruments, errors]) * self.scored)[1]
        return np.bincount(self.blocks[self.scored], left[self.scored] ** 2, _BLOCKS)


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
