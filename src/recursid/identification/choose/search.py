"""The search for the structure of one output: whatever candidate has the lowest `Fit.criterion` wins.

It starts from plain lags. Then each kind of candidate in turn challenges the best fit so far, until none beats it.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from recursid.identification.candidates import actuators, cycles, fresh, neighbours, noise, whole
from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.fit.estimation import Fit, best_of, evaluate, ranked
from recursid.identification.fit.optimiser import optimise
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import WHITE, Group, Start, Structure

GroupProposer = Callable[[ModelSet, Fit, int], list[Group]]
Proposer = Callable[[Fit], list[Structure]]

# Each kind of candidate, in the order in which they challenge.
_FOR_THE_NOISE: tuple[Proposer, ...] = (
    cycles.in_place_of_modes,
    cycles.in_place_of_resonance,
    cycles.other_cycles,
    noise.noise_models,
    whole.lag_in_place_of_noise,
)
_FOR_THE_START: tuple[Proposer, ...] = (whole.other_starts, whole.offsets_in_place_of_poles)
_FOR_A_GROUP: tuple[GroupProposer, ...] = (
    fresh.from_grid,
    neighbours.other_slow_poles,
    actuators.other_actuators,
    neighbours.more_poles,
    neighbours.other_numerators,
    neighbours.other_damping,
    fresh.from_long_arx,
    neighbours.another_mode,
    neighbours.fewer_poles,
)
REFINEMENTS: tuple[GroupProposer, ...] = (neighbours.other_numerators, neighbours.fewer_poles)

# Successive halving (Karnin, Koren and Somekh 2013) spends the optimiser's time on the candidates that may win.
_HEATS = ((5, 2), (3, 5), (2, 20))  # For each heat: how many go on to it, and how many steps each gets
_HOPE = 3  # One goes on only if it would win by gaining so many times as much again as in its last heat.
_WORTHWHILE = 40.0  # What the best fit must have gained for a kind of candidate to be asked again
_MOST_ROUNDS = 6


@dataclass
class Search:
    candidates: ModelSet
    signals: Signals
    tried: list[Fit] = field(default_factory=list)  # Every candidate that was optimised

    def first_fit(self) -> Fit:
        """The best of the grid for each input in turn, while a bank of lags stands for each later one."""
        signals = self.signals
        banks = tuple(fresh.bank(source, signals.samples) for source in signals.moving_inputs)
        fit = evaluate(signals, Structure(banks))
        for index in range(len(banks)):
            fit = self._contest(self._first_structures(fit, index), [index])
        if self.candidates.order and len(banks) > 1:
            fit = self._contest(whole.other_groups(fit))
        self.tried = [
            each for each in self.tried if self.candidates.admitted(signals, each.structure) == each.structure
        ]
        return self.settled(fit.structure)

    def descend(self, fit: Fit, for_a_group: tuple[GroupProposer, ...] = _FOR_A_GROUP) -> Fit:
        """From this fit to one that no candidate beats. Inputs may share their poles once each has had its own."""
        fit = self._rounds(fit, for_a_group)
        regrouped = self._challenged(fit, whole.other_groups(fit))
        return fit if regrouped is fit else self._rounds(regrouped, for_a_group)

    def _rounds(self, fit: Fit, for_a_group: tuple[GroupProposer, ...]) -> Fit:
        for_the_whole = (_FOR_THE_NOISE if self.candidates.has_noise_model else ()) + _FOR_THE_START
        asked_at: dict[object, float] = {}

        def is_due(key: object) -> bool:
            if asked_at.get(key, np.inf) < fit.criterion + _WORTHWHILE:
                return False
            asked_at[key] = fit.criterion
            return True

        for _ in range(_MOST_ROUNDS):
            for propose in for_the_whole:
                if is_due(propose):
                    fit = self._challenged(fit, propose(fit))
            for proposer in for_a_group:
                for index in range(len(fit.structure.groups)):
                    if is_due((proposer, index)):
                        fit = self._challenged(fit, self._with_groups(proposer, fit, index), [index])
        return self._pruned(fit)

    def _pruned(self, fit: Fit) -> Fit:
        """Without each pole that does not pay. Losing one gains too little for another round."""
        size = np.inf
        while fit.size < size:
            size = fit.size
            for index in range(len(fit.structure.groups)):
                fit = self._challenged(fit, self._with_groups(neighbours.fewer_poles, fit, index), [index])
        return fit

    def with_given_order(self, fit: Fit) -> Fit:
        """An order that the user has fixed is reached, even if the poles do not pay."""
        while fit.structure.groups and fit.structure.groups[0].order < (self.candidates.order or 0):
            fit = self._contest(self._with_groups(neighbours.more_poles, fit, 0))
        return fit

    def with_lag_in_series(self, fit: Fit) -> Fit:
        """If that wins when it is optimised in full. One lag easily hides two, so the intervals need it either way."""
        longer = []
        for index in range(len(fit.structure.groups)):
            in_series = self._with_groups(neighbours.more_poles, fit, index)[0]
            if admitted := self.candidates.admitted(self.signals, in_series):
                longer.append(optimise(self.signals, admitted, [index]))
        self.tried += longer
        winner = best_of([fit, *longer])
        return fit if winner is fit else self.descend(winner, REFINEMENTS)

    def settled(self, structure: Structure) -> Fit:
        """With all its parameters optimised."""
        fit = optimise(self.signals, structure)
        self.tried.append(fit)
        return fit

    def _first_structures(self, fit: Fit, index: int) -> Iterable[Structure]:
        weightings = [noise.WANDERING, WHITE] if self.candidates.has_noise_model else [WHITE]
        for weighting in weightings:
            for group in fresh.plain_forms(self.candidates, fit, index, weighting):
                for start in (Start.AT_REST, Start.FREE):
                    structure = replace(fit.structure.with_group(index, group), noise=WHITE, start=start)
                    if self.candidates.has_noise_model:
                        structure = noise.with_first_order_noise(evaluate(self.signals, structure))
                    yield structure

    def _with_groups(self, proposer: GroupProposer, fit: Fit, index: int) -> list[Structure]:
        return [fit.structure.with_group(index, group) for group in proposer(self.candidates, fit, index)]

    def _challenged(self, holder: Fit, structures: list[Structure], moving: list[int] | None = None) -> Fit:
        admitted = [self.candidates.admitted(self.signals, each) for each in structures]
        others = [each for each in admitted if each and each != holder.structure]
        winner = best_of([holder, *self._heats(others, moving, holder.criterion)])
        return holder if winner is holder else best_of([winner, self.settled(winner.structure)])

    def _contest(self, structures: Iterable[Structure], moving: list[int] | None = None) -> Fit:
        """Among starting points, which must have a winner."""
        conformed = [self.candidates.conformed(each) for each in structures]
        return best_of(self._heats(conformed, moving, np.inf))

    def _heats(self, structures: list[Structure], moving: list[int] | None, to_beat: float) -> list[Fit]:
        """Only the noise model and the `moving` groups are optimised."""
        running = [evaluate(self.signals, structure) for structure in dict.fromkeys(structures)]
        finished = []
        for count, steps in _HEATS:
            starts = ranked(running)[:count]
            fits = []
            for start in starts:
                needed = start.loss - (start.criterion - to_beat)
                fits.append(optimise(self.signals, start.structure, moving, steps, needed=needed))
                to_beat = min(to_beat, fits[-1].criterion)
            finished += fits
            running = []
            for start, fit in zip(starts, fits, strict=True):
                gain = start.loss - fit.loss
                if gain > 0 and fit.criterion - _HOPE * gain < to_beat:
                    running.append(fit)
        self.tried += finished
        return finished
