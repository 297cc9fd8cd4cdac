"""A recursive estimator that has been through a record, and how it did."""

from dataclasses import dataclass, field
from typing import Any

from recursid.core.estimator import Estimator
from recursid.identification.check.finding import Finding
from recursid.identification.check.predictions import Scores
from recursid.identification.track.online import OnlinePass
from recursid.identification.track.set_up import SetUp


@dataclass(frozen=True)
class Tracking:
    estimator: Estimator  # To go on with
    set_up: SetUp  # Of the estimator that made the predictions
    online: OnlinePass
    scores: Scores
    comparison: dict[str, dict[str, Any]]  # Empty without `--compare`
    findings: list[Finding] = field(default_factory=list)  # What it adds to those of the answer
