"""The warnings about a model that is an estimator's, from its one-step errors and its poles."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from recursid.data.record import Record
from recursid.identification.assessment import Assessment
from recursid.identification.diagnosis.finding import Finding


def of_estimator(record: Record, assessment: Assessment) -> Iterator[Finding]:
    def outputs(flags: Any) -> str:
        return ", ".join(name for name, flag in zip(record.output_names, flags, strict=True) if flag)

    if names := outputs(np.isnan(assessment.fits["one_step"])):
        yield Finding(
            "no_fit",
            f"No fit for {names}: the scored samples are constant or missing, or too broken by gaps to start on.",
        )
    if assessment.poorly_excited > 0.25:
        yield Finding(
            "poor_excitation",
            (
                f"Poor excitation: for {100 * assessment.poorly_excited:.0f} % of the scored samples the inputs "
                "stand still, copy each other or repeat too simple a pattern. The model may be wrong for other inputs."
            ),
        )
    if (radius := np.abs(assessment.poles).max(initial=0)) >= 1:
        yield Finding(
            "unstable",
            (
                f"Unstable model: a pole has magnitude {radius:.4f}, so a simulation drifts or grows without bound. "
                "Unless the plant does so too, use the model for short predictions only."
            ),
        )
    tests = assessment.correlations
    if names := outputs(tests.notable(tests.own)):
        yield Finding(
            "correlated",
            (
                f"Correlated residuals: the errors of {names} depend on earlier errors, so the model misses something. "
                "Try a higher degree; the plant may also be nonlinear."
            ),
        )
    if names := outputs(tests.notable(tests.with_inputs)):
        yield Finding(
            "correlated",
            (
                f"Correlated residuals: the errors of {names} depend on the inputs. "
                "The delay may be longer than the degree, or the plant nonlinear."
            ),
        )
    if names := outputs(np.less(assessment.fits["one_step"], assessment.fits["last_value"])):
        yield Finding("no_gain", f"No gain: repeating the last value predicts {names} better than the model does.")
