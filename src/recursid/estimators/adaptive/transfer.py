"""Carries a saved `AdaptiveARMAX` over from the bank that it ran with to today's."""

from typing import Any

import numpy as np

from recursid.estimators.adaptive import bank
from recursid.kernels import adaptive

_BY_PREFILTER = ("prefilters", "filtered")  # Their second axis
_BY_CANDIDATE = ("theta", "columns", "diagonal", "scores")  # Their second axis
_BY_MEMBER = ("limit", "bridge.mean", "bridge.covariance", "bridge.remaining")  # Their first axis


def transferred(
    stored: dict[str, Any], design: dict[str, Any], fresh: adaptive.State, layout: adaptive.Bank
) -> dict[str, Any]:
    """A candidate that both banks have keeps its rows, wherever they stood.

    A new one starts from its prior, with the least say. So does one whose prefilter has changed.
    """
    old_prefilters = {row[0]: row for row in design["prefilters"]}
    new_prefilters = {row[0]: row for row in bank.plain(bank.PREFILTERS)}
    old = [[old_prefilters[name], *rest] for name, *rest in design["candidates"]]
    new = [[new_prefilters[name], *rest] for name, *rest in bank.plain(bank.CANDIDATES)]
    prefilters, candidates = _shared(design["prefilters"], list(new_prefilters.values())), _shared(old, new)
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
