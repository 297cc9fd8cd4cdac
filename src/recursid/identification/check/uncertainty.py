"""A step response that the log does not settle: the log ends too soon, or the intervals are wide."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.data.stretches import Stretch
from recursid.identification.check.finding import Finding, listed, rows_of, some_of
from recursid.identification.export.plant import Plant
from recursid.identification.screen.inputs import large_moves
from recursid.models.paths.response import Response

_WEAK = 0.05  # An input with less than this share of the largest effect on an output need not settle.
_SETTLING = 2.0  # Time constants for which the log must follow the first step
_LEAST_AT_START = 3  # Samples before the response is under way: for the level, the state and the dead time
_VAGUE = 0.15  # The RMS of the band, over that of the step response
_VAGUE_GAIN = 0.3  # The same for the interval of the gain, which is the band at its widest
_RAMPS_PER_RECORD = 10  # A ramp is judged over a tenth of the record.
_TINY = 1e-150


class _Path(NamedTuple):
    response: Response
    words: str  # Such as "from u to y"
    moves: np.ndarray  # The samples at which the input makes a large move
    known: np.ndarray  # The samples at which the output was fitted
    effect: float  # On the output, over that of its strongest input


def check_uncertainty(record: Record, plant: Plant) -> list[Finding]:
    """One finding of each kind, however many paths it concerns."""
    unsettled = []
    unsettled_stretches = []
    ramps = []
    vague = []  # For each path, the share by which it may be off, and that in words
    for path in _paths(record, plant):
        matters = path.effect > _WEAK
        if matters and _is_a_known_ramp(path, len(record.y)):
            slope = path.response.gain / path.response.slowest / record.sample_time
            ramps.append(f"{path.words} with a slope of {slope:.3g}")
        elif matters and _ends_too_soon(path, len(record.y)):
            stretch: Stretch = (int(path.moves[0]), int(path.known[-1]))
            unsettled.append(f"{path.words} ({listed(rows_of(record, [stretch]))})")
            unsettled_stretches.append(stretch)
        elif matters and _start_is_missing(path):
            name = record.output_names[path.response.output]
            vague.append((np.inf, f"{path.words} by any amount, since {name} is hardly known before it has answered"))
        else:
            share, amount = _uncertainty(path.response, len(record.y), path.response.input in plant.controlled)
            if share * path.effect > _VAGUE:
                vague.append((share, f"{path.words} {amount}"))

    findings = []
    if unsettled:
        text = (
            f"Not settled: the record ends before the response settles {some_of(unsettled)}. "
            "The gain and the slowest time constant are a guess, and it may be an integrator. Log for longer."
        )
        findings.append(Finding("not_settled", text, rows=rows_of(record, unsettled_stretches)))
    if ramps:
        text = (
            f"Not settled: for as long as this log, the plant acts as an integrator {some_of(ramps)}. "
            "Only that slope is known, which is the gain over the slowest time constant. Log for longer to learn both."
        )
        findings.append(Finding("not_settled", text, doubts_model=False))
    if vague:
        worst_first = [words for _, words in sorted(vague, reverse=True)]
        text = (
            f"Uncertain: this log cannot tell the step response. It may be off {some_of(worst_first)}. "
            "Make larger or more steps, and hold each until the output settles."
        )
        findings.append(Finding("uncertain", text))
    return findings


def _paths(record: Record, plant: Plant) -> list[_Path]:
    u = plant.inputs.u
    paths = []
    for name, output in zip(record.output_names, plant.outputs, strict=True):
        effects = [u[:, response.input].std() * _step_rms(response, len(u)) for response in output.responses]
        strongest = max([*effects, _TINY])
        for response, effect in zip(output.responses, effects, strict=True):
            words = f"from {record.input_names[response.input]} to {name}"
            moves = np.flatnonzero(large_moves(u[:, response.input]))
            paths.append(_Path(response, words, moves, np.flatnonzero(output.used), effect / strongest))
    return paths


def _is_a_known_ramp(path: _Path, record_length: int) -> bool:
    """Whether the slowest lag is longer than the log and may be endless, and gives a sure slope that dominates."""
    response = path.response
    if response.integrates or not response.modes or len(path.moves) == 1:
        return False
    slowest = response.modes[0]
    shortest, longest = response.intervals["time_constant", slowest]
    if response.poles[slowest].imag or shortest < record_length or longest < np.inf:
        return False
    assert response.band is not None
    samples = response.delay + record_length // _RAMPS_PER_RECORD
    step = response.step(samples)
    ramp = response.gain / response.slowest * (samples - response.delay)
    return bool(abs(step[-1] - ramp) < abs(ramp) / 2 and _rms(response.band[:samples]) < _VAGUE * _rms(step))


def _ends_too_soon(path: _Path, record_length: int) -> bool:
    response = path.response
    if response.integrates and len(path.moves) == 1:  # One ramp may be the start of a slow lag.
        return True
    if not response.modes:
        return False
    watched = path.known[-1] - path.moves[0] - response.delay
    rings = response.poles[response.modes[0]].imag > 1 / record_length  # It swings about its final value.
    return bool(watched < _SETTLING * response.slowest and not rings)


def _start_is_missing(path: _Path) -> bool:
    """Whether all but a few samples come well after the last step, so that gain and dead time cannot be told apart."""
    response = path.response
    under_way = path.moves[-1] + response.delay + abs(response.slowest) / 2
    last_of_the_first = path.known[:_LEAST_AT_START][-1]
    return bool(last_of_the_first > under_way + _LEAST_AT_START)


def _uncertainty(response: Response, record_length: int, is_controlled: bool) -> tuple[float, str]:
    """By what share the step response may be off, and that in words which agree with the interval of the gain."""
    assert response.band is not None
    step = response.step(response.horizon(record_length))
    share = _rms(response.band) / max(_rms(step), _TINY)
    gain = abs(response.gain)
    gain_error = max(abs(end - response.gain) for end in response.intervals["gain"])
    if gain_error < _VAGUE * gain:
        return share, f"by {_percent(share)} before it settles, though the gain is known to {gain_error / gain:.1%}"

    # A response that returns to zero has no gain to compare with, but it has a peak. In a loop it is more likely the
    # inverse of an integrating controller, which could not hold such a plant.
    size = gain if response.integrates or is_controlled else max(gain, np.abs(step).max())
    if gain_error > _VAGUE_GAIN * size:
        share = max(share, gain_error / max(size, _TINY))
    return share, f"by {_percent(share)}"


def _percent(share: float) -> str:
    return f"{share:.0%}" if share < 1 else "over 100%"


def _step_rms(response: Response, record_length: int) -> float:
    return _rms(response.step(response.horizon(record_length)))


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))
