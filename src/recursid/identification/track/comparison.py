"""`--compare`: the other methods on the same record, at the same degree and untuned."""

import warnings
from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid._registry import methods
from recursid.core.batch import DataWarning
from recursid.data.record import Record
from recursid.identification.answer.answer import without_rejected
from recursid.identification.check.predictions import score_predictions
from recursid.identification.check.split import middle
from recursid.identification.track.final_model import final_model
from recursid.identification.track.methods import is_batch, make_estimator
from recursid.identification.track.online import run_online
from recursid.identification.track.set_up import USUAL_DEGREE, SetUp

# Without a noise model the first two are ARX again, and the last has a fit of its own in every summary.
_NOT_COMPARED = ("characteristic", "peterka", "persistence")


def compare_methods(record: Record, own: SetUp, first_scored: int) -> dict[str, dict[str, Any]]:
    """For each method its one-step and its free-run fit, or an "error"."""
    degree = own.degree or USUAL_DEGREE
    others = [method for method in methods() if method != own.method and method not in _NOT_COMPARED]
    return {method: _fits(method, degree, record, first_scored) for method in others}


def _fits(method: str, degree: int, record: Record, first_scored: int) -> dict[str, Any]:
    half = middle(record)
    if is_batch(method) and first_scored < half:
        return {"error": "not scored: it would be trained on the transient that is scored"}

    u = _centred(record.u, half)  # RPBSID has no bias term.
    y = _centred(record.seen, half)
    try:
        with warnings.catch_warnings(action="ignore", category=DataWarning):  # Its fits say how it did.
            estimator = make_estimator(method, degree, u[:half], y[:half], record.sample_time)
        online = run_online(estimator, u, y, record.run_starts)
        u, y = without_rejected(u, y, online.rejected)
        final = final_model(estimator, u, y, first_scored, record.run_starts)
        scores = score_predictions(u, y, online.predictions, final.simulation, first_scored)
    except ValueError as error:
        return {"error": f"failed: {error}"}
    return {"one_step": scores.mean_fit("one_step"), "free_run": scores.mean_fit("free_run")}


def _centred(signals: Array, end: int) -> Array:
    """On the mean of the samples before `end`."""
    return signals - np.ma.masked_invalid(signals[:end]).mean(axis=0).filled(0)
