"""A new estimator for a record. Its degree comes from the rows before the scored ones, so it never sees ahead."""

import warnings
from dataclasses import dataclass, field

import numpy as np

from recursid.core.batch import DataWarning
from recursid.core.estimator import Estimator
from recursid.data.record import Record
from recursid.identification.check.finding import Finding
from recursid.identification.check.split import middle
from recursid.identification.request import Request
from recursid.identification.screen.inputs import inputs_move
from recursid.identification.screen.limits import rows_needed
from recursid.identification.track.degree import choose_degree
from recursid.identification.track.methods import is_batch, make_estimator

DEFAULT_METHOD = "adaptive"
USUAL_DEGREE = 2  # If the early rows cannot tell


@dataclass(frozen=True)
class SetUp:
    """An estimator, and how it came about."""

    estimator: Estimator
    method: str
    degree: int | None
    degree_errors: dict[int, float] = field(default_factory=dict)  # Of each degree that was tried
    resumed_after: int | None = None  # The samples that a saved estimator had seen
    findings: list[Finding] = field(default_factory=list)
    notes: tuple[str, ...] = ()


def new_estimator(record: Record, request: Request, dead_times: list[int] | None, first_scored: int) -> SetUp:
    method = request.method or DEFAULT_METHOD
    first_half = record.rows(slice(middle(record)))
    early = record.rows(slice(first_scored))

    def make(name: str, degree: int, sample_time: float) -> Estimator:
        made = make_estimator(name, degree, first_half.u, first_half.seen, sample_time, request.forgetting)
        return made.clone(delay=dead_times) if dead_times and any(dead_times) else made

    degree = request.degree or USUAL_DEGREE
    errors: dict[int, float] = {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        if request.degree is None and is_informative(early, record):
            guide = DEFAULT_METHOD if is_batch(method) else method  # A batch method has seen the rows that score it.
            degree, errors = choose_degree(lambda each: make(guide, each, 1.0), early.u, early.seen)
        estimator = make(method, degree, record.sample_time)
    findings = [Finding("unsuited", str(warning.message)) for warning in caught if warning.category is DataWarning]
    return SetUp(estimator, method, degree, errors, findings=findings)


def is_informative(early: Record, record: Record) -> bool:
    """Whether these early rows of the record can tell anything of its dynamics."""
    complete = np.isfinite(early.seen).all(axis=1).sum()
    if complete < rows_needed(1, record.u.shape[1], record.y.shape[1]) / 2:
        return False
    return inputs_move(early) or not inputs_move(record)
