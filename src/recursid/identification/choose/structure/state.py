"""What the steps of one search share."""

from dataclasses import dataclass, field

from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.fit.estimation import Fit, optimise
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Start, Structure


@dataclass
class Search:
    candidates: ModelSet
    starts: tuple[Start, ...] = tuple(Start)  # The kinds of initial state that it may use
    tried: list[Fit] = field(default_factory=list)  # Every optimised fit with whole delays. See `alternatives`.
    doubts: list[Fit] = field(default_factory=list)  # Fits that were set aside, but not disproved

    def optimise_with_delays(self, signals: Signals, structure: Structure, index: int) -> Fit:
        """The delays of group `index` move too, as real numbers, unless the user has fixed them."""
        return optimise(signals, structure, index, with_delays=self.candidates.free_delays)
