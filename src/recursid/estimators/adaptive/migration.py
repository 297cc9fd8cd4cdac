"""The names under which `AdaptiveARMAX` saves its arrays, and how an older file is brought up to date."""

from typing import Any, NamedTuple

import numpy as np

from recursid.estimators.adaptive import bank
from recursid.kernels.adaptive import filters, watch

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
    # `watch.Watch`
    "likelihood_ratio": "lead",
    "deviance": "advantage",
    "signal_needed": "needed",
    "cusums": "sums",
    "recent_span": "swing",
    "load_variance": "heat",
    "colour_weight": "weight",
    "replay_sums": "evidence",
}

# The arrays of a bank, by what their axes run over
_BY_OUTPUT_AND_PREFILTER = ("prefilters", "filtered")
_BY_OUTPUT_AND_FILTER = ("theta", "columns", "diagonal", "scores")
_BY_FILTER = ("limit", "bridge.mean", "bridge.covariance", "bridge.remaining")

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


def add_slow_bank(stored: Arrays, design: dict[str, Any], samples: int, fresh: Arrays) -> Arrays:
    """State version 1 had the quick bank alone. All filters of the slow bank start as copies of one of its filters."""
    quick = dict(stored)
    arrays: Arrays = dict.fromkeys(fresh)
    arrays["recent_inputs"] = quick.pop("recent_inputs")
    arrays["sample"] = np.array([samples])

    rows = _filters(design["prefilters"], design["candidates"])
    source = _best_keeper(rows, quick["scores"].mean(axis=0))
    prefilter = design["prefilters"].index(rows[source].prefilter)
    sources = [source] * len(bank.SLOW_BANK)
    slow = dict(quick)
    for name in _BY_OUTPUT_AND_PREFILTER:
        slow[name] = quick[name][:, [prefilter]]
    for name in _BY_OUTPUT_AND_FILTER:
        slow[name] = quick[name][:, sources]
    for name in _BY_FILTER:
        slow[name] = quick[name][sources]

    counters = np.zeros(len(watch.COUNTERS), np.int64)
    counters[watch.REPLAY_FROM] = samples
    if quick["counters"][filters.LEARNT]:  # Its samples were not kept, so a replay would lose them.
        counters[watch.REPLAY_LENGTH] = watch.NEVER
        counters[watch.RETRIED] = True
        counters[watch.CONVERGED] = True
    arrays["watch.counters"] = counters
    return arrays | _prefixed("quick.", quick) | _prefixed("slow.", slow)


def _best_keeper(rows: list[_Filter], scores: np.ndarray) -> int:
    """The filter that learns C and forgets nothing. If that has lost all weight, the likeliest one that learns C."""
    learners = [m for m, row in enumerate(rows) if row.learns_noise]
    steady = next((m for m in learners if rows[m].forgetting == 1), learners[0])
    if scores[steady] > _NO_WEIGHT:
        return steady
    return max(learners, key=lambda m: scores[m])


def add_trial(stored: Arrays, fresh: Arrays) -> Arrays:
    """State version 2 had no trials, and did not count a reading's earlier repeats."""
    return stored | _no_trial(fresh) | {"inputs.held": None, "outputs.held": None}


def change_quick_bank(stored: Arrays, design: dict[str, Any], fresh: filters.State, layout: filters.Bank) -> Arrays:
    """From the bank of `design` to that of `bank`. A new filter starts from its prior, with the least weight."""
    new_prefilters = bank.plain(bank.PREFILTERS)
    old_filters = _filters(design["prefilters"], design["candidates"])
    new_filters = _filters(new_prefilters, bank.plain(bank.CANDIDATES))
    prefilter_sources = _equal_rows(design["prefilters"], new_prefilters)
    filter_sources = _matching_filters(old_filters, new_filters)
    if not filter_sources:
        raise ValueError("its bank of filters has none in common with this version's")

    quick = _at_prior(fresh, layout, stored["quick.scale"])
    for new, old in prefilter_sources.items():
        for name in _BY_OUTPUT_AND_PREFILTER:
            quick[name][:, new] = stored[f"quick.{name}"][:, old]
    for new, old in filter_sources.items():
        for name in _BY_OUTPUT_AND_FILTER:
            quick[name][:, new] = stored[f"quick.{name}"][:, old]
        for name in _BY_FILTER:
            quick[name][new] = stored[f"quick.{name}"][old]
    return stored | _no_trial(stored) | _prefixed("quick.", quick)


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


def _no_trial(arrays: Arrays) -> Arrays:
    return {name: None for name in arrays if name.startswith("trial.")}


def _prefixed(prefix: str, arrays: Arrays) -> Arrays:
    return {prefix + name: array for name, array in arrays.items()}
