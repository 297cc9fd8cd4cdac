"""What the batch fit shows: bad samples, a change, and a model that the log does not settle."""

import numpy as np

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.data.screening import stretches
from recursid.identification.diagnosis.finding import Finding, listed
from recursid.identification.fit.gains import Gains
from recursid.identification.fit.output import Output
from recursid.identification.responses import Response

_UNSTABLE = 1.003
_SETTLING = 2.0  # time constants
_VAGUE = 0.1  # The RMS of the band over that of the step response
_POOR, _MUCH_WORSE = 50.0, 20.0  # percent of fit


def of_bad_samples(record: Record, bad_inputs: np.ndarray, outputs: list[Output]) -> list[Finding]:
    found = []
    masks = [*bad_inputs.T, *(output.bad.values for output in outputs)]
    for name, mask in zip(record.input_names + record.output_names, masks, strict=True):
        if runs := stretches(mask):
            text = f"Bad values: {name} has a spike or a bad-value code at {listed(runs)}, left out of the fit."
            found.append(Finding("bad_values", text, False, tuple(runs)))
    for name, output in zip(record.output_names, outputs, strict=True):
        if runs := stretches(output.bad.frozen):
            text = (
                f"Frozen sensor: {name} is frozen, or at the end of its range, at {listed(runs)}. "
                "They were left out. Check the sensor and the logger."
            )
            found.append(Finding("frozen", text, False, tuple(runs)))
    return found


def of_changes(changes: list[int], first_fitted: int) -> Finding:
    runs = [(row, row) for row in changes]
    remedy = (
        f"The model is of the rows from {first_fitted} on."
        if first_fitted
        else "Too little follows to fit, so the model mixes before and after. Log more, or leave out those rows."
    )
    text = f"The plant changed: its gain or dynamics changed shortly before {listed(runs)}. {remedy}"
    return Finding("changed", text, not first_fitted, tuple(runs))


def of_gains(record: Record, gains: list[Gains]) -> list[Finding]:
    return [
        Finding(
            "gain_differs",
            f"The gain differs between steps: from {record.input_names[each.input]} to {name} it is "
            f"{each.shares[0]:.0%} of the model's from row {each.samples[0]}, and {each.shares[1]:.0%} from row "
            f"{each.samples[1]}. The plant is nonlinear or has changed. Use smaller steps, where it will operate.",
            rows=tuple((row, row) for row in sorted(each.samples)),
        )
        for name, each in zip(record.output_names, gains, strict=True)
        if each.notable
    ]


def of_fit(record: Record, u: Array, outputs: list[Output]) -> list[Finding]:
    """One finding of each kind, however many outputs and paths it concerns."""
    poor, unsettled, vague = [], [], []
    for name, y, output in zip(record.output_names, record.y.T, outputs, strict=True):
        known = output.used
        errors = np.where(known, y - output.simulation, 0)
        fit = 100 * (1 - np.linalg.norm(errors) / (np.linalg.norm(y[known] - y[known].mean()) + 1e-300))
        if fit < _POOR:
            worst = max(np.array_split(np.arange(len(y)), 8), key=lambda part: errors[part] @ errors[part])
            rows = (int(worst[0]), int(worst[-1]))
            poor.append((f"{name} to {fit:.0f} % (worst at {listed([rows])})", rows))
        # An input's effect is judged against the largest on this output, so a weak one may be vague.
        sizes = [u[:, each.input].std() * _rms(each.step(each.horizon(len(u)))) for each in output.responses]
        for response, size in zip(output.responses, sizes, strict=True):
            source, path = u[:, response.input], f"from {record.input_names[response.input]} to {name}"
            doubt = 0 if response.band is None else source.std() * _rms(response.band)
            if size > 0.05 * max(sizes) and (watched := _too_short(response, source, known)):
                unsettled.append((f"{path} ({listed([watched])})", watched))
            elif doubt > _VAGUE * max(sizes):
                vague.append((doubt / max(size, 1e-300), path))
    found = []
    if poor:
        text = (
            f"Poor simulation: from the inputs alone the model fits {_some([words for words, _ in poor])}. "
            "Something else moves the output too, or the plant is nonlinear. Add that input, or make larger steps."
        )
        found.append(Finding("poor_simulation", text, rows=tuple(rows for _, rows in poor)))
    if unsettled:
        text = (
            f"Not settled: the record ends before the response settles {_some([words for words, _ in unsettled])}. "
            "The gain and the slowest time constant are a guess, and it may be an integrator. Log for longer."
        )
        found.append(Finding("not_settled", text, rows=tuple(rows for _, rows in unsettled)))
    if vague:
        amounts = [f"{path} by {f'{share:.0%}' if share < 1 else 'over 100%'}" for share, path in sorted(vague)[::-1]]
        text = (
            f"Uncertain: this log cannot tell the step response. It may be off {_some(amounts)}. "
            "Make larger or more steps, and hold each until the output settles."
        )
        found.append(Finding("uncertain", text))
    return found


def _too_short(response: Response, source: Array, known: np.ndarray) -> tuple[int, int] | None:
    """The rows from the input's first move to the end, if the response cannot settle in them."""
    steps, last = np.abs(np.diff(source)), int(np.flatnonzero(known)[-1])
    large = np.flatnonzero(steps > 0.1 * steps.max()) + 1
    watched = last - int(large[0]) - response.dead_time
    slow = bool(response.modes) and watched < _SETTLING * response.slowest
    rings = slow and response.poles[response.modes[0]].imag > 1 / len(source)
    return (int(large[0]), last) if (slow and not rings) or (response.integrates and len(large) == 1) else None


def _some(phrases: list[str], most: int = 4) -> str:
    return ", ".join(phrases[:most]) + (f", and {len(phrases) - most} more" if len(phrases) > most else "")


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def of_validation(file: str, fit: float | None, own: float | None) -> list[Finding]:
    if fit is None or own is None or (fit >= _POOR and fit > own - _MUCH_WORSE):
        return []
    text = (
        f"Poor validation: the model fits {file} to {fit:.0f} %, and its own log to {own:.0f} %. "
        "The plant differs between the two, or one of them is disturbed. Fit each, and compare the gains."
    )
    return [Finding("poor_validation", text)]


def of_stability(findings: list[Finding], tracked_poles: np.ndarray) -> list[Finding]:
    """The batch fit is never unstable, so for such a plant this names the cause of the other warnings."""
    radius = np.abs(tracked_poles).max(initial=0)
    if radius < _UNSTABLE or not any(each.kind in ("poor_simulation", "not_settled", "uncertain") for each in findings):
        return []
    text = (
        f"Perhaps unstable: the recursive estimator has a pole of magnitude {radius:.4f}, and the batch fit allows "
        "none over 1. If the plant is unstable, use --method adaptive."
    )
    return [Finding("unstable", text)]
