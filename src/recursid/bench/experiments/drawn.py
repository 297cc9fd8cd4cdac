"""A case that is composed from draws, as the prediction experiment uses it."""

from recursid.bench.settings.building import Settings
from recursid.bench.settings.validation import is_drawn


def described(cell: Settings, seeds: range) -> list[Settings]:
    """What each seed drew. It is the same for every method, also for one that fails."""
    return [{"seed": seed} for seed in seeds] if is_drawn(cell) else []
