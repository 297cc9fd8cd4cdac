"""An estimator's own model as the answer: for `--method`, for `--resume`, and where no input moves."""

from dataclasses import replace

import numpy as np

from recursid.data.record import Record
from recursid.data.stretches import stretches
from recursid.identification.answer.answer import Answer, without_rejected
from recursid.identification.check.estimator import check_estimator
from recursid.identification.check.excitation import check_inputs
from recursid.identification.check.feedback import check_feedback
from recursid.identification.check.finding import Finding, listed, rows_of, single_rows_of
from recursid.identification.check.predictions import score_predictions
from recursid.identification.check.second_log import check_second_log, simulate_with_model
from recursid.identification.check.split import first_to_score, middle
from recursid.identification.choose.feedback import busiest_signals, controlled_inputs
from recursid.identification.request import Request
from recursid.identification.screen.inputs import inputs_move
from recursid.identification.screen.screening import screen
from recursid.identification.track.comparison import compare_methods
from recursid.identification.track.final_model import FinalModel, final_model
from recursid.identification.track.methods import is_batch
from recursid.identification.track.online import OnlinePass, run_online
from recursid.identification.track.resuming import saved_estimator
from recursid.identification.track.set_up import new_estimator
from recursid.identification.track.tracking import Tracking
from recursid.models.paths.response import responses_of

_STEADY = "The final model weighs all samples alike, since it simulates clearly better than the one that tracks change."


def answer_by_estimator(record: Record, request: Request) -> tuple[Answer, Tracking]:
    if is_batch(request.method):  # It is trained on the first half.
        first_scored = middle(record)
        seen = slice(0, first_scored)
    else:
        first_scored = first_to_score(record, record.u)
        seen = slice(0, len(record.y))

    if request.resume:
        set_up = saved_estimator(request.resume, record, request)
        record = replace(record, notes=record.notes + set_up.notes)
    else:
        set_up = new_estimator(record, request, request.dead_times, first_scored)

    online = run_online(set_up.estimator, record.u, record.seen, record.run_starts)
    u, y = without_rejected(record.u, record.seen, online.rejected)
    final = final_model(set_up.estimator, u, y, first_scored, record.run_starts)
    scores = score_predictions(u, y, online.predictions, final.simulation, first_scored)

    findings = _input_findings(record) + set_up.findings
    second_log = None
    if other := request.second_log:
        second_log = simulate_with_model(other.file, other.record, final.model)
        findings += check_second_log(second_log, scores.mean_fit("free_run"))
    findings += check_estimator(record, scores, final.model.poles, online.share_poorly_excited(first_scored))

    answer = Answer(
        record=record,
        model=final.model,
        source="estimator",
        degree=set_up.degree,
        responses=responses_of(final.model),
        poles=final.model.poles,
        simulation=final.simulation,
        rejected=online.rejected,
        changes=online.changes,
        findings=findings,
        notes=_notes(record, online, final),
        seen=seen,
        second_log=second_log,
    )
    comparison = compare_methods(record, set_up, first_scored) if request.compare else {}
    return answer, Tracking(set_up.estimator, set_up, online, scores, comparison)


def _input_findings(record: Record) -> list[Finding]:
    if not inputs_move(record):
        return []
    logs = screen(record).readings[0]
    signals = [busiest_signals(log) for log in logs]
    return check_inputs(record, logs[0].inputs.u) + check_feedback(record, signals, controlled_inputs(logs))


def _notes(record: Record, online: OnlinePass, final: FinalModel) -> list[str]:
    notes = []
    if final.is_steady:
        notes.append(_STEADY)
    if rows := single_rows_of(record, online.changes):
        notes.append(f"The plant's gain or dynamics changed, as reported at {listed(rows)}.")
    if rows := rows_of(record, stretches(np.any(online.rejected, axis=1))):
        notes.append(f"Taken for a spike, a code or a frozen sensor, and left out: {listed(rows)}.")
    return notes
