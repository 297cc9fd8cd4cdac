"""The settings in which A and B differ."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from recursid._moved import MOVED
from recursid.bench.comparison.folders import Stored, canonical
from recursid.bench.results import shown
from recursid.bench.settings.building import Settings
from recursid.bench.settings.validation import DRAWS, LOG_KEYS

_SHAPE_THE_LOG = ("experiment", *LOG_KEYS)
# These change no score. What they add or leave out shows as unpaired scores.
_IGNORED = (
    "title", "label", "seeds", "first_seed", "chunk", "methods", "skip", "metrics", "sweep", "headline", "report",
    "curves", "tolerance",
)  # fmt: skip


@dataclass(frozen=True)
class Change:
    """A value is None where the setting is absent or null."""

    key: str
    first: str | None
    second: str | None

    @property
    def shapes_the_log(self) -> bool:
        """Whether a seed then stands for different data in A and in B."""
        return self.key.partition(".")[0] in _SHAPE_THE_LOG


def changes(first: Stored, second: Stored) -> dict[Change, list[str]] | None:
    """Each with the scenarios in which it holds, or with none if it holds in all. None if the settings are unknown."""
    if first.cells is not None and second.cells is not None:
        return _between_cells(_by_place(first.cells), _by_place(second.cells))
    if first.settings is not None and second.settings is not None:
        return _between_studies(first.settings, second.settings)
    return None


def _by_place(cells: list[Settings]) -> dict[tuple[Any, ...], Settings]:
    found = {}
    for cell in cells:
        point = frozenset((key, canonical(shown(value))) for key, value in cell["swept"].items())
        own = cell["settings"]
        found[cell["scenario"], cell["method"], point] = own | {"estimator": {cell["method"]: own["estimator"]}}
    return found


def _between_cells(first: dict[Any, Settings], second: dict[Any, Settings]) -> dict[Change, list[str]]:
    shared = [place for place in first if place in second]
    found: dict[Change, dict[str, None]] = defaultdict(dict)
    for place in shared:
        for change in _between(*_with_shared_options(first[place], second[place])):
            found[change][place[0]] = None
    everywhere = {place[0] for place in shared}
    return {change: [] if set(where) == everywhere else list(where) for change, where in found.items()}


def _with_shared_options(first: Settings, second: Settings) -> Iterator[Settings]:
    """Each cell with the names of a draw's options, and with the settings of only those that both have."""
    for cell in (first, second):
        draws: Settings = {}
        for group in DRAWS:
            shared = {f"{group}.{name}": cell[group][name] for name in _shared(first, second, group)}
            draws |= shared | {group: ", ".join(cell.get(group) or {}) or None}
        yield cell | draws


def _between_studies(first: Settings, second: Settings) -> dict[Change, list[str]]:
    """From config.yaml, which has a scenario's changes as they were written. Only what both studies ran counts."""
    methods = _shared(first, second, "estimator")
    bases = [
        each | {"scenarios": None, "estimator": {name: each["estimator"][name] for name in methods}}
        for each in (first, second)
    ]
    found: dict[Change, list[str]] = {change: [] for change in _between(*bases)}
    for scenario in _shared(first, second, "scenarios"):
        for change in _between(first["scenarios"][scenario] or {}, second["scenarios"][scenario] or {}):
            found.setdefault(change, []).append(scenario)
    return found


def _shared(first: Settings, second: Settings, key: str) -> list[str]:
    return [name for name in first.get(key) or {} if name in (second.get(key) or {})]


def _between(first: Settings, second: Settings) -> Iterator[Change]:
    in_a, in_b = dict(_flattened(first)), dict(_flattened(second))
    for key in in_a | in_b:
        values = in_a.get(key), in_b.get(key)
        is_ignored = key.partition(".")[0] in _IGNORED or key.endswith(".label")
        if not is_ignored and not _is_same(key, *values):
            yield Change(key, *(None if value is None else shown(value) for value in values))


def _flattened(settings: Settings, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _is_same(key: str, first: Any, second: Any) -> bool:
    if key.endswith("._target_"):
        return _present_name(str(first)) == _present_name(str(second))
    return first == second


def _present_name(target: str) -> str:
    """An earlier release had some targets in other modules."""
    module, _, name = target.rpartition(".")
    return f"{MOVED.get(module, module)}.{name}"
