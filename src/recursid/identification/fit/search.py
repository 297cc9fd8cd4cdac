"""Finds the structure of one output: for each input its dead time, order, zeros and integrator, and the noise."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit import starts
from recursid.identification.fit.noise import is_white, with_noise
from recursid.identification.fit.problem import Fit, Problem, best_of, optimised, solved
from recursid.identification.fit.structure import APART, FREE, REST, Group, Leg, Structure, angles_of, roots
from recursid.identification.fit.validation import simplest

_HIGHEST, _HIGHEST_OF_SEVERAL = 8, 4  # orders
_LONGEST = 3  # A dead time is at most the record over this.
_SHORT = 10  # time constants
_ROWS_FOR_EACH = 6  # parameter


@dataclass
class Search:
    """`order` and `delays` are the user's, if there are any. `tried` gathers every fit of whole lags, as rivals."""

    problem: Problem
    order: int | None = None
    delays: list[int] | None = None
    kinds: tuple[int, ...] = (REST, FREE, APART)  # Of start
    doubts: list[Fit] = field(default_factory=list)  # Fits that were set aside, but not disproved
    tried: list[Fit] = field(default_factory=list)

    def run(self) -> Fit:
        given, fit = self.problem, self._searched()
        if not _is_short(fit) or is_white(fit.residual * fit.problem.known):
            return fit
        # The record is hardly longer than the response, so a free start or a noise model could hide a wrong gain.
        if fit.structure.start != REST:
            rested = replace(self, problem=given, kinds=(REST,), tried=[])
            other = rested._searched()
            if _simulation_error(rested._by_simulation(other)) < 2 * _simulation_error(self._by_simulation(fit)):
                self.problem, self.tried, fit = rested.problem, rested.tried, other
        plain = self._by_simulation(fit)
        self.doubts.append(fit)
        return solved(self.problem, replace(plain.structure, noise=fit.structure.noise))

    def polish(self, structure: Structure, rough: bool = False) -> Fit:
        """From a structure that was found on other samples, and if `rough` at another rate."""
        for index, group in enumerate(structure.groups if self.delays else ()):
            legs = [replace(leg, lag=self._lags(leg.input)[0] - (leg.taps > group.order)) for leg in group.legs]
            structure = structure.with_group(index, replace(group, legs=tuple(legs)))
        fit = solved(self.problem, structure)
        if rough:
            fit = solved(self.problem, replace(structure, noise=starts.noise_for(fit)))
            for index in range(len(structure.groups)):
                slid = [self._refined(each, index, late) for each, late in self._simplified(fit.structure, index)]
                fit = self._whole(best_of(slid), index, rounds=2)
        return with_noise(self._with_start(fit))

    def _simplified(self, structure: Structure, index: int) -> Iterator[tuple[Structure, bool]]:
        """Averaging leaves a trace like a small lag, zero or dead time. With each structure, whether its lags slide."""
        group = structure.groups[index]
        poles = np.array(sorted(roots(group.angles), key=abs))
        fewer = [angles_of(poles[1:])] if len(poles) > 1 and not poles[0].imag and self.order is None else []
        for angles in (group.angles, *fewer):
            for taps in {1, max(len(angles) + group.integrates, 1)}:
                legs = tuple(Leg(leg.input, leg.lag, taps, taps == 1) for leg in group.legs)
                for late in (True, False):
                    moved = legs if late else tuple(self._moved(leg, -np.inf) for leg in legs)
                    yield structure.with_group(index, Group(moved, angles, group.integrates)), late

    def _by_simulation(self, fit: Fit) -> Fit:
        plain = self._refined(replace(fit.structure, noise=()), None)
        for index in range(len(plain.structure.groups)):
            slid = self._refined(plain.structure, index, sliding=True).structure
            legs = tuple(replace(leg, lag=round(leg.lag)) for leg in slid.groups[index].legs)
            plain = best_of(
                [plain, self._refined(slid.with_group(index, replace(slid.groups[index], legs=legs)), None)]
            )
        return plain

    def _searched(self) -> Fit:
        moving = [i for i, u in enumerate(self.problem.u) if np.ptp(u) > 0]
        fit = self._first_orders(moving)
        if not moving:
            return fit
        if fit.structure.start != REST:
            fit = self._without_unknown_past(fit)
        if len(moving) == 1:
            fit = self._climb(fit, 0)
        elif self.order is None:
            fit = best_of([self._each_alone(fit), self._together(fit)])
        else:
            fit = self._together(fit)
        fit = self._with_start(with_noise(self._with_start(fit)))
        return optimised(self.problem, fit.structure, tolerance=1e-9)

    def _lags(self, source: int) -> range:
        if self.delays is None:
            longest = int(np.diff(self.problem.edges).max()) // _LONGEST
            return range(min(longest, starts.told_apart(self.problem.u[source])) + 2)
        return range(self.delays[source] + 1, self.delays[source] + 2)

    def _refined(self, structure: Structure, index: int | None, sliding: bool = False) -> Fit:
        return optimised(self.problem, structure, index, sliding and self.delays is None)

    def _first_orders(self, moving: list[int]) -> Fit:
        """Each input in turn, against what the others leave. With several, each gets a second turn."""
        fit = solved(self.problem, Structure(()))
        for turn, source in enumerate(moving * min(len(moving), 2)):
            index, found = turn % len(moving), []
            for group in starts.from_grid(self.problem, _share(fit, index), source, self._lags(source)):
                for start in self.kinds[:2]:
                    plain = solved(self.problem, replace(fit.structure.with_group(index, group), noise=(), start=start))
                    found.append(solved(self.problem, replace(plain.structure, noise=starts.noise_for(plain))))
            found.sort(key=lambda each: each.cost)
            chosen = [*found[:2], *[each for each in found[2:] if each.structure.start != found[0].structure.start][:1]]
            fit = best_of(self._refined(each.structure, index, sliding=True) for each in chosen)
        return fit

    def _without_unknown_past(self, fit: Fit) -> Fit:
        """Until the dead time has passed, a stretch answers to inputs from before it, which may well have moved."""
        late, edges = int(max(leg.lag for _, leg in fit.structure.legs)) - 1, self.problem.edges
        since = np.arange(edges[-1]) - np.repeat(edges[:-1], np.diff(edges))
        if late > 0 and (self.problem.known & (since >= late)).sum() > 0.6 * self.problem.count:
            self.problem = self.problem.only(since >= late)
        return solved(self.problem, fit.structure)

    def _each_alone(self, fit: Fit) -> Fit:
        for index in range(len(fit.structure.groups)):
            fit = self._climb(fit, index)
        return self._refined(fit.structure, None)

    def _together(self, fit: Fit) -> Fit:
        legs, groups = tuple(leg for _, leg in fit.structure.legs), fit.structure.groups
        joined = [solved(self.problem, replace(fit.structure, groups=(Group(legs, each.angles),))) for each in groups]
        return self._climb(best_of(joined), 0)

    def _climb(self, fit: Fit, index: int) -> Fit:
        """Raise the order of one group while that pays, and take the simplest rung that is as good as the best."""
        several, first = len(fit.structure.groups) > 1, fit
        highest = _HIGHEST_OF_SEVERAL if several or self.problem.broken else _HIGHEST
        rungs: list[Fit] = []
        for order in range(1, (self.order or highest) + 1):
            crowded = _ROWS_FOR_EACH * (len(fit.coefficients) + 2 * order) > self.problem.count
            if rungs and self.order is None and crowded:
                break
            fit = best_of(self._refined(each, index, sliding=True) for each in self._starts(fit, first, index, order))
            rungs.append(self._whole(self._with_start(fit, index, sliding=True), index))
            if not is_white(rungs[-1].errors) and order > 1:
                rungs[-1] = with_noise(rungs[-1], index, least=1, most=2)
            best, fit = best_of(rungs), rungs[-1]
            patience = (
                1
                if several
                or self.problem.broken
                or (is_white(best.errors) and is_white(best.residual * self.problem.known))
                else 2
            )
            if self.order is None and len(rungs) - 1 - rungs.index(best) >= patience:
                break
        if self.order:
            return rungs[-1]
        group = rungs[0].structure.groups[index]
        static = Group(tuple(Leg(leg.input, leg.lag) for leg in group.legs))
        rungs.insert(0, self._whole(self._refined(rungs[0].structure.with_group(index, static), index), index))
        return self._with_integrator(simplest(rungs, index), index)

    def _starts(self, fit: Fit, first: Fit, index: int, order: int) -> list[Structure]:
        """For a gain alone, and for a full numerator, the most promising of the starts."""
        structure, group = fit.structure, fit.structure.groups[index]
        if order == 1:
            return [structure]
        poles, earliest = roots(group.angles), tuple(self._moved(leg, -np.inf) for leg in group.legs)
        slowest = -1 / np.log(np.abs(poles).max().clip(0.1, 1 - 1e-7))
        late = max(min(leg.lag for leg in group.legs) - 1, 0)
        options = [
            (tuple(self._moved(leg, -shift) for leg in group.legs), angles_of(np.append(poles, np.exp(-1 / tau))))
            for tau, shift in (
                (0.5, 0),
                (late / 2 + 0.5, late / 2),
                (late + 1, late),
                (slowest / 3, late / 2),
                (5 * slowest, 0),
            )
        ]
        halfway = tuple(self._moved(leg, -leg.lag / 2) for leg in first.structure.groups[index].legs)
        for angles in starts.from_estimators(self.problem, _share(fit, index), group.legs, order):
            options += [(legs, angles) for legs in (group.legs, halfway, earliest)]
        options += [(legs, angles) for _, angles in options[3:4] for legs in (halfway, earliest)]
        if self.delays is None and late > 2:  # An inverse response looks like more dead time to a lower order.
            for early in (0.15 * slowest, 0.3 * slowest, 0.6 * slowest):
                legs = tuple(self._moved(leg, -min(early, late)) for leg in group.legs)
                options.append((legs, angles_of(np.append(poles, np.exp(-1 / max(early, 0.5))))))
        chosen = []
        for taps, count in ((1, 1), (order, 2)):
            groups = [Group(tuple(Leg(leg.input, leg.lag, taps, taps == 1) for leg in legs), a) for legs, a in options]
            found = [solved(self.problem, structure.with_group(index, each)) for each in dict.fromkeys(groups)]
            chosen += sorted(found, key=lambda each: each.cost)[:count]
        return [each.structure for each in chosen]

    def _moved(self, leg: Leg, samples: float) -> Leg:
        return leg if self.delays is not None else replace(leg, lag=max(leg.lag + samples, min(leg.lag, 1)))

    def _whole(self, fit: Fit, index: int, rounds: int = 20) -> Fit:
        """The best whole lags and numerators nearby, one input at a time."""
        group = fit.structure.groups[index]
        rounded = replace(group, legs=tuple(replace(leg, lag=round(leg.lag)) for leg in group.legs))
        best = self._refined(fit.structure.with_group(index, rounded), index)
        self.tried.append(best)
        for place in range(len(group.legs)):
            seen = {rounded.legs[place]}
            for _ in range(rounds):
                before, group = best, best.structure.groups[index]
                near = [leg for leg in self._neighbours(group, group.legs[place]) if leg not in seen]
                groups = [replace(group, legs=(*group.legs[:place], leg, *group.legs[place + 1 :])) for leg in near]
                found = [solved(self.problem, best.structure.with_group(index, each)) for each in groups]
                for each in sorted(found, key=lambda each: each.cost)[:3]:
                    seen.add(each.structure.groups[index].legs[place])
                    self.tried.append(self._refined(each.structure, index))
                    best = best_of([best, self.tried[-1]])
                if best is before:
                    break
        return best

    def _neighbours(self, group: Group, leg: Leg) -> Iterator[Leg]:
        order = group.order
        shapes = {(1, True), (max(order, 1), order <= 1), (order + 1, order == 0), (max(leg.taps - 1, 1), order <= 1)}
        for taps, smooth in sorted(shapes):
            if self.delays is not None:
                yield Leg(leg.input, self.delays[leg.input] + (taps <= order), taps, smooth)
            else:
                lags = {max(leg.lag - 1, 0), leg.lag, leg.lag + 1}
                yield from (Leg(leg.input, lag, taps, smooth) for lag in sorted(lags))

    def _with_integrator(self, fit: Fit, index: int) -> Fit:
        group = fit.structure.groups[index]
        poles = sorted(roots(group.angles), key=abs)
        if not poles or abs(poles[-1]) < np.exp(-5 / len(self.problem.y)):
            return fit
        if poles[-1].imag:
            if abs(np.angle(poles[-1])) * len(self.problem.y) > 3:
                return fit
            poles[-2] = abs(poles[-2]) ** 2
        integrating = replace(group, angles=angles_of(np.array(poles[:-1])), integrates=True)
        other = self._refined(fit.structure.with_group(index, integrating), index)
        other = self._whole(other, index)
        first = sum(leg.taps for each in other.structure.groups[:index] for leg in each.legs)
        rows = self.problem.driven(other.structure.groups[index])
        places = np.cumsum([0, *(leg.taps for leg in other.structure.groups[index].legs)])[:-1]
        if np.std(other.coefficients[first + places] @ rows[places]) < 0.2:  # It would only stand for a drift.
            return fit
        # Its slope is a parameter, which a lag that starts at rest does without, so it gets that one free.
        return other if other.cost < fit.cost + np.log(self.problem.count) * (fit.structure.start == REST) else fit

    def _with_start(self, fit: Fit, index: int | None = None, sliding: bool = False) -> Fit:
        kinds = self.kinds[: len(self.problem.edges)]
        if len(kinds) == 1:
            return fit
        others = [
            solved(self.problem, replace(fit.structure, start=kind)) for kind in kinds if kind != fit.structure.start
        ]
        other = best_of(others)
        return best_of([fit, self._refined(other.structure, index, sliding)]) if other.cost < fit.cost + 10 else fit


def _is_short(fit: Fit) -> bool:
    poles = np.concatenate([[0], *(roots(group.angles) for group in fit.structure.groups)])
    return bool(np.abs(np.log(poles + 1e-300j)).min() < _SHORT / len(fit.problem.y))


def _simulation_error(fit: Fit) -> float:
    return float(np.std(fit.residual[fit.problem.known]))


def _share(fit: Fit, index: int) -> Array:
    """What the other groups leave of y."""
    others, first = np.zeros(len(fit.problem.y)), 0
    for place, group in enumerate(fit.structure.groups):
        taps = sum(leg.taps for leg in group.legs)
        if place != index:
            others += fit.coefficients[first : first + taps] @ fit.problem.driven(group)
        first += taps
    return fit.problem.y - others
