"""What the batch fit shows: a change, a poor simulation, and a model that the log does not settle."""

import numpy as np

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.identification.diagnosis.finding import Finding, in_log, listed
from recursid.identification.fit.gains import Gains
from recursid.identification.fit.problem import undriven
from recursid.identification.held_back import HeldBack
from recursid.identification.inputs import large_moves
from recursid.identification.plant import Plant
from recursid.identification.responses import Response
from recursid.identification.simulation import unclipped_fit

_UNSTABLE = 1.003
_SETTLING = 2.0  # time constants
_VAGUE = 0.1  # The RMS of the band over that of the step response
_VAGUE_GAIN = 0.2  # The same for the interval of the gain, which is the band at its widest
_WEAK = 0.05  # An input with less than this share of the largest effect need not settle.
_LEAST_AT_START = 3  # Samples, for the level, the state and the dead time
_TINY = 1e-150
_POOR = 50.0  # Percent of fit: the error is half the output's deviation.
_USELESS = 20.0  # Percent of fit: the model explains only a third of the variance.
_ALIKE = 90.0  # Percent of fit of one model to another, as for a step response that is right to 10 %
_MUCH_WORSE = 20.0  # Points of fit


def of_changes(record: Record, changes: list[int], first_fitted: int) -> Finding:
    rows = in_log(record, [(sample, sample) for sample in changes])
    remedy = (
        f"The model is of the rows from {record.first_row + first_fitted} on."
        if first_fitted
        else "Too little follows to fit, so the model mixes before and after. Log more, or leave out those rows."
    )
    text = f"The plant changed: its gain or dynamics changed shortly before {listed(rows)}. {remedy}"
    return Finding("changed", text, not first_fitted, rows)


def of_gains(record: Record, gains: list[Gains]) -> list[Finding]:
    found = []
    for name, each in zip(record.output_names, gains, strict=True):
        if each.notable:
            lowest, highest = in_log(record, [(sample, sample) for sample in each.samples])
            text = (
                f"The gain differs between steps: from {record.input_names[each.input]} to {name} it is "
                f"{each.shares[0]:.0%} of the model's from row {lowest[0]}, and {each.shares[1]:.0%} from row "
                f"{highest[0]}. The plant is nonlinear or has changed. Use smaller steps, where it will operate."
            )
            found.append(Finding("gain_differs", text, rows=tuple(sorted([lowest, highest]))))
    return found


def of_fit(record: Record, plant: Plant) -> list[Finding]:
    """One finding of each kind, however many outputs and paths it concerns."""
    return _of_simulation(record, plant) + _of_responses(record, plant)


def _from_inputs(plant: Plant, c: int) -> float:
    """The fit of an output, without credit for the states of several stretches."""
    edges = plant.inputs.edges
    restarted = edges[-2] > plant.first_fitted
    given = undriven(plant.outputs[c].fit.structure, edges) if restarted else None
    return unclipped_fit(plant.y[:, c], plant.simulation[:, c], given) or 0.0


def _of_simulation(record: Record, plant: Plant) -> list[Finding]:
    phrases = []
    places = []
    for c, name in enumerate(record.output_names):
        if (fit := _from_inputs(plant, c)) < _POOR:
            errors = np.nan_to_num(plant.y[:, c] - plant.simulation[:, c])
            worst = max(np.array_split(np.arange(len(errors)), 8), key=lambda part: errors[part] @ errors[part])
            rows = in_log(record, [(int(worst[0]), int(worst[-1]))])
            phrases.append(f"{name} to {fit:z.0f} % (worst at {listed(rows)})")
            places.append(rows[0])
    if not phrases:
        return []
    text = (
        f"Poor simulation: from the inputs alone the model fits {_some(phrases)}. "
        "Something else moves the output too, or the plant is nonlinear. Add that input, or make larger steps."
    )
    return [Finding("poor_simulation", text, rows=tuple(places))]


def _of_responses(record: Record, plant: Plant) -> list[Finding]:
    u = plant.inputs.u
    unsettled, vague = [], []
    for name, output in zip(record.output_names, plant.outputs, strict=True):
        # An input's effect is judged against the largest on this output, so a weak one may be vague.
        sizes = [u[:, each.input].std() * _rms(each.step(each.horizon(len(u)))) for each in output.responses]
        for response, size in zip(output.responses, sizes, strict=True):
            source, path = u[:, response.input], f"from {record.input_names[response.input]} to {name}"
            share, words = _uncertainty(response, len(u))
            if size > _WEAK * max(sizes) and (watched := _too_short(response, source, output.used)):
                rows = in_log(record, [watched])
                unsettled.append((f"{path} ({listed(rows)})", rows[0]))
            elif size > _WEAK * max(sizes) and _start_is_missing(response, source, output.used):
                vague.append((np.inf, f"{path} by any amount, since {name} is hardly known before it has answered"))
            elif share * size > _VAGUE * max(sizes):
                vague.append((share, f"{path} {words}"))
    found = []
    if unsettled:
        text = (
            f"Not settled: the record ends before the response settles {_some([words for words, _ in unsettled])}. "
            "The gain and the slowest time constant are a guess, and it may be an integrator. Log for longer."
        )
        found.append(Finding("not_settled", text, rows=tuple(rows for _, rows in unsettled)))
    if vague:
        amounts = [words for _, words in sorted(vague, reverse=True)]
        text = (
            f"Uncertain: this log cannot tell the step response. It may be off {_some(amounts)}. "
            "Make larger or more steps, and hold each until the output settles."
        )
        found.append(Finding("uncertain", text))
    return found


def _uncertainty(response: Response, samples: int) -> tuple[float, str]:
    """By what share the step response may be off, and that in words which agree with the interval of the gain."""
    assert response.band is not None
    step = response.step(response.horizon(samples))
    share = _rms(response.band) / max(_rms(step), _TINY)
    reach = max(abs(end - response.gain) for end in response.intervals["gain"])
    if reach < _VAGUE * abs(response.gain):
        known = reach / abs(response.gain)
        return share, f"by {_percent(share)} before it settles, though the gain is known to {known:.1%}"
    # A response that returns to zero has no gain to compare with, but it has a peak.
    final = abs(response.gain) if response.integrates else max(abs(response.gain), np.abs(step).max())
    if reach > _VAGUE_GAIN * final:
        share = max(share, reach / max(final, _TINY))
    return share, f"by {_percent(share)}"


def _percent(share: float) -> str:
    return f"{share:.0%}" if share < 1 else "over 100%"


def of_held_back(record: Record, plant: Plant, tested: HeldBack) -> list[Finding]:
    """Noise lowers the final model's fit of those rows too. A fit that is poor everywhere has its own finding."""
    phrases = []
    confirmed = True
    for c, (name, fit) in enumerate(zip(record.output_names, tested.fits, strict=True)):
        final = unclipped_fit(plant.y[tested.first :, c], plant.simulation[tested.first :, c]) or 0.0
        least = np.clip(final - _MUCH_WORSE, _USELESS, _POOR)
        if fit is not None and fit < least and _from_inputs(plant, c) >= _POOR:
            phrases.append(f"{name} to {fit:z.0f} %")
            confirmed &= (tested.agreements[c] or 0.0) > _ALIKE
    if not phrases:
        return []
    rows = in_log(record, [(tested.first, len(record.y) - 1)])
    cause = (
        "It answers the inputs as the final model does, so something else moves the output, such as a drifting load."
        if confirmed
        else "The plant changes, or the log is too short to confirm the model. Validate on a second log."
    )
    text = f"Poor on later rows: a model found from the earlier rows fits {_some(phrases)} at {listed(rows)}. {cause}"
    return [Finding("poor_unseen", text, not confirmed, rows)]


def _start_is_missing(response: Response, source: Array, known: np.ndarray) -> bool:
    """Whether all but a few samples come well after the last step, so that gain and dead time cannot be told apart."""
    under_way = np.flatnonzero(large_moves(source))[-1] + response.delay + abs(response.slowest) / 2
    return bool(np.flatnonzero(known)[:_LEAST_AT_START][-1] > under_way + _LEAST_AT_START)


def _too_short(response: Response, source: Array, known: np.ndarray) -> tuple[int, int] | None:
    """The rows from the input's first move to the end, if the response cannot settle in them."""
    large = np.flatnonzero(large_moves(source))
    last = int(np.flatnonzero(known)[-1])
    watched = last - int(large[0]) - response.delay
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
        f"Poor validation: the model fits {file} to {fit:z.0f} %, and its own log to {own:.0f} %. "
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
