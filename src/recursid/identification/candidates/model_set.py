"""The bounds of the set of models that `identify` searches."""

from dataclasses import dataclass, replace

import numpy as np

from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Group, Path, Start, Structure

_ROWS_PER_PARAMETER = 4


@dataclass(frozen=True)
class ModelSet:
    """Which candidates may be tried. The first three are the user's, or None if they are to be found."""

    order: int | None = None  # Of a denominator that all inputs share. A search may stay below it until its end.
    dead_times: list[int] | None = None  # For each input, in samples
    direct: bool | None = None  # Whether y_k may answer u_k
    controlled: frozenset[int] = frozenset()  # The inputs that depend on an output
    has_noise_model: bool = True  # Or a cycle
    has_actuators: bool = True
    highest_order: int = 8  # Of a denominator

    def may_answer_at_once(self, source: int) -> bool:
        """Under feedback, a direct term would be the inverse of the controller."""
        return source not in self.controlled if self.direct is None else self.direct

    def conformed(self, structure: Structure) -> Structure:
        """With the dead times that the user has fixed, and no direct term where there may be none."""
        groups = []
        for group in structure.groups:
            groups.append(group.with_paths(self._conformed_path(path, group.order) for path in group.paths))
        start = max(structure.start, Start.FREE) if structure.growth else structure.start
        return replace(structure, groups=tuple(groups), start=start)

    def admitted(self, signals: Signals, structure: Structure) -> Structure | None:
        """The conformed structure, or None if it is outside the set."""
        structure = self.conformed(structure)
        groups = structure.groups
        parameters = structure.terms + len(structure.parameters(range(len(groups))))
        if _ROWS_PER_PARAMETER * parameters > signals.n_known:
            return None
        if not self.has_noise_model and structure != structure.as_output_error():
            return None
        if self.order and (len(groups) > 1 or structure.integrates):
            return None
        if sum(group.denominator.unstable for group in groups) > 1:
            return None
        if structure.start.is_held and _imitates_second_step(signals, structure):
            return None
        return structure if all(map(self._admits_group, groups)) else None

    def _conformed_path(self, path: Path, order: int) -> Path:
        zeros = min(path.zeros, order)
        if self.dead_times is not None:
            return replace(path, zeros=zeros, dead_time=self.dead_times[path.input], moves=False)
        if zeros == order:  # It jumps, so its dead time is whole.
            least = 0 if self.may_answer_at_once(path.input) else 1
            return replace(path, zeros=zeros, dead_time=max(round(path.dead_time), least), moves=False)
        return replace(path, dead_time=max(path.dead_time, 0.0), moves=True)

    def _admits_group(self, group: Group) -> bool:
        if group.order > (self.order or self.highest_order):
            return False
        if group.denominator.unstable and not any(path.input in self.controlled for path in group.paths):
            return False  # Only a controller can have kept it from running away.
        for path in group.paths:
            is_direct = group.jumps(path) and path.dead_time == 0
            if is_direct and not self.may_answer_at_once(path.input):
                return False
        return True


def _imitates_second_step(signals: Signals, structure: Structure) -> bool:
    """A held start is the response to a step that was not logged.

    If an input's only moves come within its dead time, the two responses overlap. The start then takes a share of the
    gain, since two staggered steps fit an S-shaped response better than one.
    """
    for group in structure.groups:
        for path in group.paths:
            moves = np.flatnonzero(np.diff(signals.u[path.input]))
            if len(moves) and 0 < moves[-1] < path.dead_time:
                return True
    return False
