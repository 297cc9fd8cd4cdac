"""Candidates that change the structure as a whole, and no one group of it."""

from dataclasses import replace

from recursid.identification.candidates import scan
from recursid.identification.candidates.neighbours import side_by_side, without_poles
from recursid.identification.candidates.noise import with_first_order_noise
from recursid.identification.fit.estimation import Fit, best_of, evaluate
from recursid.identification.fit.structure import WHITE, Start, Structure


def other_starts(fit: Fit) -> list[Structure]:
    starts = [start for start in Start if fit.signals.segments > 1 or not start.has_own_offset]
    return [replace(fit.structure, start=start) for start in starts]


def offsets_in_place_of_poles(fit: Fit) -> list[Structure]:
    """The state of a pole that never settles can imitate an offset for each segment."""
    if fit.signals.segments == 1:
        return []
    samples = fit.signals.samples
    groups = tuple(without_poles(group, group.denominator.is_endless(samples)) for group in fit.structure.groups)
    return [replace(fit.structure, groups=groups, start=start) for start in Start if start.has_own_offset]


def lag_in_place_of_noise(fit: Fit) -> list[Structure]:
    """A noise model can hide a slow part of the plant. So each group gets the lag that explains most without it."""
    if not fit.structure.noise.order:
        return []
    white = replace(fit.structure, noise=WHITE, start=max(fit.structure.start, Start.FREE))
    found = []
    for index, group in enumerate(fit.structure.groups):
        slower = [lag for lag in scan.lags(1, fit.signals.samples) if lag.time_scale > group.denominator.time_scale]
        with_lags = [white.with_group(index, side_by_side(group, lag)) for lag in slower]
        if with_lags:
            best = best_of(evaluate(fit.signals, each) for each in with_lags)
            found += [best.structure, with_first_order_noise(best)]
    return found


def other_groups(fit: Fit) -> list[Structure]:
    """All inputs share the poles of one of them, as in a building. Or those that share them get their own."""
    structure = fit.structure
    paths = [path for _, path in structure.paths]
    if len(structure.groups) < len(paths):
        separate = tuple(group.with_paths([path]) for group, path in structure.paths)
        return [replace(structure, groups=separate)]
    if len(paths) < 2:
        return []

    found = []
    for group in structure.groups:
        most_zeros = max(group.order - 1, 0)
        few = [replace(path, zeros=min(path.zeros, most_zeros)) for path in paths]
        many = [replace(path, zeros=most_zeros) for path in paths]
        prompt = [path if path in group.paths else replace(path, zeros=0, dead_time=0) for path in paths]
        for shared in (few, many, prompt):
            for start in {structure.start, max(structure.start, Start.FREE)}:
                found.append(replace(structure, groups=(group.with_paths(shared),), start=start))
    return found
