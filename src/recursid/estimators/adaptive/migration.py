"""The names under which `AdaptiveARMAX` saves its arrays, and how an older file is brought up to date."""

from typing import Any, NamedTuple

import numpy as np

from recursid.estimators.adaptive import bank, old_model
from recursid.kernels.adaptive import filters
from recursid.kernels.adaptive.model import memory, watch
from recursid.kernels.adaptive.model.arrays import Model

Arrays = dict[str, Any]  # By stored name. None in place of an array starts it afresh.

# The fields that have another name in a file
_STORED_AS = {
    "delay_line": "line",
    # `screening.Screen`
    "resolution": "quantum",
    "reversals": "jitter",
    "largest_error": "worst",
    "missed_motion": "lag",
    "earlier_repeats": "held",
}

# The arrays of a bank, by what their axes run over
_BY_OUTPUT_AND_PREFILTER = ("prefilters", "filtered")
_BY_OUTPUT_AND_FILTER = ("theta", "columns", "diagonal", "scores")
_BY_FILTER = ("limit", "bridge.mean", "bridge.covariance", "bridge.remaining")

# State versions 2 and 3: the arrays of their model, and where its counters stood
_OF_OLD_MODEL = ("slow.", "watch.", "memory.", "unmeasured")
_CHOSEN, _SINCE_SURPRISE, _CONFIRMED, _REPORTED = range(4)
_REPLAY_FROM, _REPLAY_LENGTH = 7, 8

_NO_DRIFT = [0.0, 0.0]  # The first banks had no such column.
_NO_WEIGHT = -0.9 * bank.TUNING.score_range  # A score under this is at, or just off, its lower limit.


class _Filter(NamedTuple):
    """A row of `bank.CANDIDATES` as a file holds it, but with its prefilter's whole row in place of the name."""

    prefilter: list[Any]
    forgetting: float
    prior: list[float]
    learns_noise: bool
    drift: list[float] = _NO_DRIFT


def stored_name(name: str) -> str:
    return ".".join(_STORED_AS.get(field, field) for field in name.split("."))


def from_version_1(stored: Arrays, design: dict[str, Any], samples: int, model: Model) -> Arrays:
    """It had the quick bank alone, and kept no samples. `model` is a fresh one, and gets one of that bank's filters."""
    quick = dict(stored)
    arrays = {"recent_inputs": quick.pop("recent_inputs"), "sample": np.array([samples])}
    rows = _filters(design["prefilters"], design["candidates"])
    member = _best_keeper(rows, quick["scores"].mean(axis=0))
    model.memory.y[:] = np.nan
    model.watch.counters[:, watch.NEXT_REFIT] = samples + watch.LEAST_WAIT
    if quick["counters"][filters.LEARNT]:
        old_model.install(model, old_model.OldFilter(quick, member, design["prefilters"].index(rows[member].prefilter)))
        model.watch.counters[:, watch.PLANT_FROM] = samples - memory.LENGTH
        model.watch.counters[:, watch.NEXT_REFIT] = watch.NEVER
    model.watch.moved[0] = _moved_inputs(quick)
    return arrays | _prefixed("quick.", quick)


def from_version_2_or_3(stored: Arrays, model: Model) -> Arrays:
    """Their model was a filter of a second bank. Version 2 had no trials, and did not count a reading's repeats."""
    slow = {name.removeprefix("slow."): array for name, array in stored.items() if name.startswith("slow.")}
    old = stored["watch.counters"]
    if slow["counters"][filters.LEARNT]:
        old_model.install(model, old_model.OldFilter(slow, old[_CHOSEN], 0))
    _take_memory(stored, model.memory)

    counters = model.watch.counters
    model.watch.changes[:] = stored["watch.changes"]
    model.watch.reported[0] = old[_REPORTED]
    model.watch.moved[0] = _moved_inputs(slow)
    counters[:, watch.CONFIRMED] = old[_CONFIRMED]
    counters[:, watch.SINCE_SURPRISE] = old[_SINCE_SURPRISE]
    counters[:, watch.PLANT_FROM] = max(old[_REPLAY_FROM], stored["watch.changes"].max())
    counters[:, watch.YOUNG_FROM] = old[_REPLAY_FROM]
    is_young = old[_REPLAY_LENGTH] <= memory.LENGTH
    counters[:, watch.NEXT_REFIT] = old[_REPLAY_FROM] + old[_REPLAY_LENGTH] if is_young else watch.NEVER
    return {name: array for name, array in stored.items() if not name.startswith(_OF_OLD_MODEL)}


def _moved_inputs(arrays: Arrays) -> int:
    return int(np.sum(arrays["lags.inputs.highest"] > arrays["lags.inputs.lowest"]))


def _take_memory(stored: Arrays, own: memory.Memory) -> None:
    """A missing input was stored as such. It now holds its last value, and its sample counts as a gap."""
    own.u[:] = stored["memory.u"]
    own.y[:] = stored["memory.y"]
    own.doubted[:] = stored["memory.doubted"]
    own.y[np.isnan(own.u).any(axis=1)] = np.nan
    if own.expected.size:
        own.expected[:] = own.y
    now = stored["sample"][0]
    rows = np.arange(max(now - memory.LENGTH, 0), now) % memory.LENGTH
    for signal in (*own.u.T, *own.expected.T):
        known = np.flatnonzero(~np.isnan(signal[rows]))
        last_known = np.searchsorted(known, np.arange(len(rows)), "right") - 1
        signal[rows] = signal[rows[known[np.maximum(last_known, 0)]]] if len(known) else 0.0


def _best_keeper(rows: list[_Filter], scores: np.ndarray) -> int:
    """The filter that learns C and forgets nothing. If that has lost all weight, the likeliest one that learns C."""
    learners = [m for m, row in enumerate(rows) if row.learns_noise]
    steady = next((m for m in learners if rows[m].forgetting == 1), learners[0])
    if scores[steady] > _NO_WEIGHT:
        return steady
    return max(learners, key=lambda m: scores[m])


def change_quick_bank(stored: Arrays, design: dict[str, Any], fresh: filters.State, layout: filters.Bank) -> Arrays:
    """From the bank of `design` to that of `bank`. A new filter starts from its prior, with the least weight."""
    new_prefilters = bank.plain(bank.PREFILTERS)
    old_filters = _filters(design["prefilters"], design["candidates"])
    new_filters = _filters(new_prefilters, bank.plain(bank.CANDIDATES))
    prefilter_sources = _equal_rows(design["prefilters"], new_prefilters)
    filter_sources = _matching_filters(old_filters, new_filters)
    if not filter_sources:
        raise ValueError("its bank of filters has none in common with this version's")

    changed = dict(stored)
    for prefix in ("quick.", "trial.rival."):
        if stored[prefix + "scale"] is None:  # A version without trials
            continue
        arrays = _at_prior(fresh, layout, stored[prefix + "scale"])
        for new, old in prefilter_sources.items():
            for name in _BY_OUTPUT_AND_PREFILTER:
                arrays[name][:, new] = stored[prefix + name][:, old]
        for new, old in filter_sources.items():
            for name in _BY_OUTPUT_AND_FILTER:
                arrays[name][:, new] = stored[prefix + name][:, old]
            for name in _BY_FILTER:
                arrays[name][new] = stored[prefix + name][old]
        changed |= _prefixed(prefix, arrays)
    return changed


def _at_prior(fresh: filters.State, layout: filters.Bank, scale: np.ndarray) -> Arrays:
    moved = scale > 0  # A parameter gets its prior when its regressor first moves.
    prior = np.zeros_like(layout.prior)
    prior[:, moved] = layout.prior[:, moved] / scale[moved]
    return {
        "prefilters": fresh.prefilters.copy(),
        "filtered": fresh.filtered.copy(),
        "theta": fresh.theta.copy(),
        "columns": fresh.columns.copy(),
        "diagonal": np.tile(prior, (len(fresh.theta), 1, 1)),
        "scores": np.full_like(fresh.scores, -bank.TUNING.score_range),
        "limit": bank.TUNING.headroom * prior,
        "bridge.mean": fresh.bridge.mean.copy(),
        "bridge.covariance": fresh.bridge.covariance.copy(),
        "bridge.remaining": fresh.bridge.remaining.copy(),
    }


def _filters(prefilters: list[Any], candidates: list[Any]) -> list[_Filter]:
    by_name = {row[0]: row for row in prefilters}
    return [_Filter(by_name[row[0]], *row[1:]) for row in candidates]


def _equal_rows(old: list[Any], new: list[Any]) -> dict[int, int]:
    """For each row of `new` that `old` has too, where it stands there."""
    return {index: old.index(row) for index, row in enumerate(new) if row in old}


def _matching_filters(old: list[_Filter], new: list[_Filter]) -> dict[int, int]:
    """As `_equal_rows`. A filter without an equal takes a spare one that differs only in forgetting, prior or drift."""
    sources = _equal_rows(old, new)
    for index, row in enumerate(new):
        for m, other in enumerate(old):
            alike = other.prefilter == row.prefilter and other.learns_noise == row.learns_noise
            if alike and index not in sources and m not in sources.values():
                sources[index] = m
    return sources


def _prefixed(prefix: str, arrays: Arrays) -> Arrays:
    return {prefix + name: array for name, array in arrays.items()}
