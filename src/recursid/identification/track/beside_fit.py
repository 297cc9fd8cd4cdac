"""`AdaptiveARMAX` beside the batch fit. It gives the one-step predictions, and is the estimator to go on with."""

import numpy as np

from recursid.core.estimator import Estimator
from recursid.data.record import Record
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.identification.answer.answer import Answer, without_rejected
from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.check.estimator import check_stability
from recursid.identification.check.predictions import score_predictions
from recursid.identification.check.split import first_to_score
from recursid.identification.choose.plant import best_plant
from recursid.identification.export.plant import Plant
from recursid.identification.request import Request
from recursid.identification.screen.screening import screen
from recursid.identification.track.comparison import compare_methods
from recursid.identification.track.online import run_online
from recursid.identification.track.set_up import is_informative, new_estimator
from recursid.identification.track.tracking import Tracking

_COVERED = 2  # Samples of dead time that a recursive estimator's degree makes up for


def track(answer: Answer, plant: Plant, request: Request) -> Tracking:
    record = answer.record
    first_scored = first_to_score(record, plant.inputs.u)
    dead_times = request.dead_times or _early_dead_times(answer, plant, request, first_scored)
    set_up = new_estimator(record, request, dead_times, first_scored)
    online = run_online(set_up.estimator, record.u, record.seen, record.run_starts)

    u, y = without_rejected(record.u, record.seen, answer.rejected)
    scores = score_predictions(u, y, online.predictions, answer.simulation, first_scored)
    findings = set_up.findings + check_stability(answer.findings, set_up.estimator.model.poles)
    comparison = compare_methods(record, set_up, first_scored) if request.compare else {}
    estimator = _with_final_dead_times(set_up.estimator, record, plant)
    return Tracking(estimator, set_up, online, scores, comparison, findings)


def _early_dead_times(answer: Answer, plant: Plant, request: Request, first_scored: int) -> list[int] | None:
    """From the rows before the scored ones, so that no prediction sees ahead. None if they are short or not known."""
    early = answer.record.rows(slice(first_scored))
    if not is_informative(early, answer.record):
        return None
    outputs_move = np.nanmax(early.y, axis=0) > np.nanmin(early.y, axis=0)
    if not outputs_move.all():
        return None

    held_back = answer.held_back
    if held_back and plant.first_fitted == 0 and held_back.first == first_scored:
        earlier = held_back.earlier  # It is of just these rows.
    else:
        earlier = best_plant(
            ModelSet(request.degree, direct=request.direct), screen(early), "Finding the early dead time"
        )
    dead_times = earlier.model.delay
    return dead_times.tolist() if dead_times.max() > _COVERED else None


def _with_final_dead_times(estimator: Estimator, record: Record, plant: Plant) -> Estimator:
    """If the early rows gave other dead times than the whole record, a second estimator goes through it with those."""
    assert isinstance(estimator, AdaptiveARMAX)
    dead_times = plant.model.delay
    if np.abs(estimator.model.delay - dead_times).max() <= _COVERED:
        return estimator
    second = estimator.clone(delay=dead_times.tolist())
    run_online(second, record.u, record.seen, record.run_starts)
    return second
