"""Candidates that change the structure as a whole, and no one group of it."""

from dataclasses import replace

from recursid.identification.fit.estimation import Fit
from recursid.identification.fit.structure import Start, Structure


def other_starts(fit: Fit) -> list[Structure]:
    starts = list(Start) if fit.signals.segments > 1 else [Start.AT_REST, Start.FREE]
    return [replace(fit.structure, start=start) for start in starts]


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
