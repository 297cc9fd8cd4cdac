"""What the user must know of the plant itself: a nonlinear actuator, an unstable pole, and a misfit."""

from recursid.data.record import Record
from recursid.identification.check.finding import Finding, some_of
from recursid.identification.export.actuator_entry import actuator_entry
from recursid.identification.export.plant import Plant

_NOTABLE_MISFIT = 0.1  # As a share of the model's answer to the inputs


def check_plant(record: Record, plant: Plant) -> list[Finding]:
    findings = []
    misfits = []
    for name, output in zip(record.output_names, plant.outputs, strict=True):
        for source, actuator in output.actuators.items():
            text = (
                f"Nonlinear: on its way to {name}, {record.input_names[source]} {actuator_entry(actuator)['words']}. "
                "The figures and the saved model are of the linear part behind that, and the simulation has both."
            )
            findings.append(Finding("nonlinear", text, doubts_model=False))
        if output.fit.structure.growth:
            text = (
                f"Unstable: in this model, {name} runs away without its controller. The mode that grows has a negative "
                "time constant. The simulation starts in the one state from which it stays bounded."
            )
            findings.append(Finding("unstable", text, doubts_model=False))
        if output.misfit > _NOTABLE_MISFIT:
            misfits.append(f"{output.misfit:.0%} in {name}")

    if misfits:
        text = (
            f"Misfit: of the answer to the inputs, the model misses {some_of(misfits)} that noise does not explain. "
            "The intervals are wider by as much. The plant is nonlinear, changes, or has more dynamics than the model."
        )
        findings.append(Finding("misfit", text))
    return findings
