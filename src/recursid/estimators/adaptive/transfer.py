"""Carries a saved `AdaptiveARMAX` over to today's bank, and to today's state."""

from typing import Any

import numpy as np

from recursid.estimators.adaptive import bank
from recursid.kernels.adaptive import mixture, watch

_BY_PREFILTER = ("prefilters", "filtered")  # Their second axis
_BY_CANDIDATE = ("theta", "columns", "diagonal", "scores")  # Their second axis
_BY_MEMBER = ("limit", "bridge.mean", "bridge.covariance", "bridge.remaining")  # Their first axis


def transferred(
    stored: dict[str, Any], design: dict[str, Any], fresh: mixture.State, layout: mixture.Bank
) -> dict[str, Any]:
    """A candidate that both banks have keeps its rows, wherever they stood.

    So does one whose forgetting or prior has changed. A new one starts from its prior, with the least say.
    """
    old_prefilters = {row[0]: row for row in design["prefilters"]}
    new_prefilters = {row[0]: row for row in bank.plain(bank.PREFILTERS)}
    no_drift = [0.0, 0.0]  # The first banks had no such column.
    old = [[old_prefilters[name], *rest, no_drift][:5] for name, *rest in design["candidates"]]
    new = [[new_prefilters[name], *rest] for name, *rest in bank.plain(bank.CANDIDATES)]
    prefilters, candidates = _shared(design["prefilters"], list(new_prefilters.values())), _shared(old, new)
    for index, (prefilter, _, _, learns_noise, _) in enumerate(new):
        alike = [m for m, row in enumerate(old) if (row[0], row[3]) == (prefilter, learns_noise)]
        if index not in candidates and (spare := [m for m in alike if m not in candidates.values()]):
            candidates[index] = spare[0]
    if not candidates:
        raise ValueError("its bank of filters has none in common with this version's")

    moved = stored["scale"] > 0  # A parameter gets its prior when its regressor first moves.
    prior = np.where(moved, layout.prior / np.where(moved, stored["scale"], 1), 0)
    arrays = {
        "prefilters": fresh.prefilters.copy(),
        "filtered": fresh.filtered.copy(),
        "theta": fresh.theta.copy(),
        "columns": fresh.columns.copy(),
        "diagonal": np.tile(prior, (len(fresh.theta), 1, 1)),
        "scores": np.full_like(fresh.scores, -bank.TUNING.score_range),
        "limit": bank.TUNING.headroom * prior,
        **{name: getattr(fresh.bridge, name.removeprefix("bridge.")).copy() for name in _BY_MEMBER[1:]},
    }
    for names, rows in ((_BY_PREFILTER, prefilters), (_BY_CANDIDATE, candidates)):
        for name in names:
            arrays[name][:, list(rows)] = stored[name][:, list(rows.values())]
    for name in _BY_MEMBER:
        arrays[name][list(candidates)] = stored[name][list(candidates.values())]
    return stored | arrays


def _shared(old: list[Any], new: list[Any]) -> dict[int, int]:
    """For each row of `new` that `old` has too, where it stands there."""
    return {index: old.index(row) for index, row in enumerate(new) if row in old}


def with_keeper(quick: dict[str, Any], design: dict[str, Any], samples: int, fresh: dict[str, Any]) -> dict[str, Any]:
    """State version 1 had the mixture alone. The keeper starts from its steady filter, unless that had lost all say."""
    names, rows, scores = [row[0] for row in design["prefilters"]], design["candidates"], quick["scores"].mean(axis=0)
    learners = [m for m, row in enumerate(rows) if row[3]]
    steady = next((m for m in learners if rows[m][1] == 1), learners[0])
    source = steady if scores[steady] > -0.9 * bank.TUNING.score_range else max(learners, key=scores.__getitem__)
    slow, members = dict(quick), [source] * len(bank.KEEPERS)
    slow |= {name: quick[name][:, [names.index(rows[source][0])]] for name in _BY_PREFILTER}
    slow |= {name: quick[name][:, members] for name in _BY_CANDIDATE}
    slow |= {name: quick[name][members] for name in _BY_MEMBER}
    arrays: dict[str, Any] = dict.fromkeys(fresh) | {
        "recent_inputs": quick.pop("recent_inputs"),
        "sample": np.array([samples]),
    }
    del slow["recent_inputs"]
    counters = arrays["watch.counters"] = np.zeros(len(watch.COUNTERS), np.int64)
    counters[watch.FIRST] = samples
    if quick["counters"][mixture.LEARNT]:  # Its samples were not kept, so a replay would lose them.
        counters[[watch.REPLAY_AT, watch.RETRIED, watch.SETTLED]] = watch.NEVER, 1, 1
    return arrays | {
        f"{part}.{name}": array for part, own in (("quick", quick), ("slow", slow)) for name, array in own.items()
    }
