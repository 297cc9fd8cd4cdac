"""The warnings that come from a recursive estimator: from its one-step errors, its excitation and its poles."""

import numpy as np

from recursid.data.record import Record
from recursid.identification.check.finding import Finding
from recursid.identification.check.predictions import Scores

_POORLY_EXCITED = 0.25  # The share of the scored samples from which that is worth a warning
_CLEARLY_UNSTABLE = 1.003  # An estimator's pole for an integrator strays a little past 1.
_SIGNS_OF_INSTABILITY = ("poor_simulation", "not_settled", "uncertain")  # What such a plant does to the batch fit


def check_estimator(record: Record, scores: Scores, poles: np.ndarray, poorly_excited: float) -> list[Finding]:
    """For a final model that is an estimator's. `poorly_excited` is a share of the scored samples."""

    def names_of(outputs: np.ndarray) -> str:
        return ", ".join(record.output_names[index] for index in np.flatnonzero(outputs))

    findings = []
    if names := names_of(np.isnan(scores.fits["one_step"])):
        text = f"No fit for {names}: the scored samples are constant or missing, or too broken by gaps to start on."
        findings.append(Finding("no_fit", text))

    if poorly_excited > _POORLY_EXCITED:
        text = (
            f"Poor excitation: for {100 * poorly_excited:.0f} % of the scored samples the inputs "
            "stand still, copy each other or repeat too simple a pattern. The model may be wrong for other inputs."
        )
        findings.append(Finding("poor_excitation", text))

    radius = np.abs(poles).max(initial=0)
    if radius >= 1:
        text = (
            f"Unstable model: a pole has magnitude {radius:.4f}, so a simulation drifts or grows without bound. "
            "Unless the plant does so too, use the model for short predictions only."
        )
        findings.append(Finding("unstable", text))

    tests = scores.correlations
    if names := names_of(tests.notable(tests.own)):
        text = (
            f"Correlated residuals: the errors of {names} depend on earlier errors, so the model misses something. "
            "Try a higher degree; the plant may also be nonlinear."
        )
        findings.append(Finding("correlated", text))
    if names := names_of(tests.notable(tests.with_inputs)):
        text = (
            f"Correlated residuals: the errors of {names} depend on the inputs. "
            "The delay may be longer than the degree, or the plant nonlinear."
        )
        findings.append(Finding("correlated", text))

    if names := names_of(np.less(scores.fits["one_step"], scores.fits["last_value"])):
        text = f"No gain: repeating the last value predicts {names} better than the model does."
        findings.append(Finding("no_gain", text))
    return findings


def check_stability(batch_findings: list[Finding], tracked_poles: np.ndarray) -> list[Finding]:
    """Without feedback the batch fit is never unstable, so for such a plant this names the cause of its warnings."""
    radius = np.abs(tracked_poles).max(initial=0)
    fit_is_poor = any(finding.kind in _SIGNS_OF_INSTABILITY for finding in batch_findings)
    is_known = any(finding.kind == "unstable" for finding in batch_findings)
    if radius < _CLEARLY_UNSTABLE or is_known or not fit_is_poor:
        return []
    text = (
        f"Perhaps unstable: the recursive estimator has a pole of magnitude {radius:.4f}, and the batch fit has "
        "none over 1. If the plant is unstable, use --method adaptive."
    )
    return [Finding("unstable", text)]
