"""The stages of `identify`, in order."""

from collections.abc import Callable

from recursid.data.record import Record
from recursid.identification.answer.answer import Answer, answer_of
from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.check.second_log import check_comparable
from recursid.identification.check.verdict import check
from recursid.identification.choose.choice import choose
from recursid.identification.report.report import Report, report_of
from recursid.identification.request import Request
from recursid.identification.screen.inputs import inputs_move
from recursid.identification.screen.limits import check_content, check_size, rows_needed
from recursid.identification.screen.screening import screen
from recursid.identification.track.as_model import answer_by_estimator
from recursid.identification.track.beside_fit import track

_ROWS_TO_RESUME = 4  # A saved estimator has its model already, and needs only enough rows to split.


def identify_record(record: Record, request: Request, announce: Callable[[Answer], None] = lambda _: None) -> Report:
    """`announce` gets the answer as soon as it is known."""
    _refuse_if_unusable(record, request)
    if request.method or request.resume or not inputs_move(record):
        answer, tracking = answer_by_estimator(record, request)
        announce(answer)
        return report_of(answer, tracking, request.file)

    screened = screen(record)
    candidates = ModelSet(request.degree, request.dead_times, request.direct)
    choice = choose(candidates, screened)
    verdict = check(choice, request.second_log)
    answer = answer_of(choice, verdict)
    announce(answer)
    tracking = track(answer, choice.plant, request)
    return report_of(answer, tracking, request.file)


def _refuse_if_unusable(record: Record, request: Request) -> None:
    size = (request.degree or 1, record.u.shape[1], record.y.shape[1])
    check_size(*size)
    check_content(request.file, record, _ROWS_TO_RESUME if request.resume else rows_needed(*size))
    if request.second_log:
        check_comparable(record, request.second_log.record)
