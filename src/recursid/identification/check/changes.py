"""A log that is of more than one linear plant: one that has changed, or whose gain depends on the step."""

from recursid.data.record import Record
from recursid.identification.check.finding import Finding, listed, single_rows_of
from recursid.identification.choose.choice import Choice
from recursid.identification.choose.gains import GainSpread

_NOTABLE = 0.2  # The share by which the gain differs between two parts of the record, beyond chance


def check_changes(choice: Choice) -> list[Finding]:
    if choice.changes:
        return [_changed(choice)]
    findings = []
    for name, spread in zip(choice.record.output_names, choice.gain_spreads, strict=True):
        if spread and spread.excess > _NOTABLE:
            findings.append(_gain_differs(choice.record, name, spread))
    return findings


def _changed(choice: Choice) -> Finding:
    rows = single_rows_of(choice.record, choice.changes)
    mixes_plants = choice.plant.first_fitted == 0
    if mixes_plants:
        remedy = "Too little follows to fit, so the model mixes before and after. Log more, or leave out those rows."
    else:
        remedy = f"The model is of the rows from {choice.record.first_row + choice.plant.first_fitted} on."
    text = f"The plant changed: its gain or dynamics changed shortly before {listed(rows)}. {remedy}"
    return Finding("changed", text, doubts_model=mixes_plants, rows=rows)


def _gain_differs(record: Record, output_name: str, spread: GainSpread) -> Finding:
    lowest = spread.lowest
    highest = spread.highest
    text = (
        f"The gain differs between steps: from {record.input_names[spread.input]} to {output_name} it is "
        f"{lowest.share:.0%} of the model's from row {record.first_row + lowest.first}, "
        f"and {highest.share:.0%} from row {record.first_row + highest.first}. "
        "The plant is nonlinear or has changed. Use smaller steps, where it will operate."
    )
    return Finding("gain_differs", text, rows=single_rows_of(record, sorted([lowest.first, highest.first])))
