"""All checks of the batch fit, in the order in which their warnings are shown."""

from typing import NamedTuple

from recursid.identification.check.bad_samples import check_bad_samples
from recursid.identification.check.changes import check_changes
from recursid.identification.check.excitation import check_inputs
from recursid.identification.check.feedback import check_feedback, check_inverse
from recursid.identification.check.finding import Finding
from recursid.identification.check.held_back import HeldBack, check_held_back, hold_back
from recursid.identification.check.plant import check_plant
from recursid.identification.check.second_log import SecondLog, check_second_log, simulate_with_plant
from recursid.identification.check.simulation import check_simulation, fits_entry, seen_fits
from recursid.identification.check.uncertainty import check_uncertainty
from recursid.identification.choose.choice import Choice
from recursid.identification.request import NamedLog


class Verdict(NamedTuple):
    findings: list[Finding]
    seen_fits: list[float | None]  # For each output
    held_back: HeldBack | None
    second_log: SecondLog | None


def check(choice: Choice, other: NamedLog | None = None) -> Verdict:
    record = choice.record
    whole = choice.of_all_rows
    findings = check_bad_samples(record, whole)
    findings += check_inputs(record, whole.inputs.u)
    signals = [output.fit.signals for output in whole.outputs]
    findings += check_feedback(record, signals, whole.controlled, offers_direct=choice.candidates.direct is None)
    if not choice.candidates.direct:
        findings += check_inverse(record, whole)
    findings += check_changes(choice)

    plant = choice.plant
    findings += check_plant(record, plant)
    findings += check_simulation(record, plant)
    findings += check_uncertainty(record, plant)
    held_back = hold_back(choice)
    if held_back:
        findings += check_held_back(record, plant, held_back)

    fits = seen_fits(plant)
    second_log = None
    if other:
        second_log = simulate_with_plant(other.file, other.record, plant)
        findings += check_second_log(second_log, fits_entry(record, fits)["fit"])
    return Verdict(findings, fits, held_back, second_log)
