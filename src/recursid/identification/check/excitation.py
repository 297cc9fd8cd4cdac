"""Inputs from which no method could tell the plant. These checks need no model."""

from itertools import combinations

import numpy as np
from scipy.optimize import minimize_scalar

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.identification.check.finding import Finding
from recursid.identification.screen.regression import least_squares

_MOST_SAMPLES = 50_000  # The last of the record. They bound the time that this takes.
_COPY = 0.99  # The share of an input's variance that other inputs explain
_EXACT_COPY = 0.9999  # Short of this, what little differs may tell them apart, and the intervals say whether it does.

# A single sine
_ONE_FREQUENCY = 0.98  # The share of an input's variance that it explains
_LEAST_CYCLES = 3
_PEAK_BINS = 2  # On each side of the peak of the periodogram, over which a sine leaks
_PEAK_POWER = 0.85  # The share of the power that those bins hold at least
_BINS_OFF_PEAK = 0.7  # Within which the true frequency is sought


def check_inputs(record: Record, u: Array) -> list[Finding]:
    """`u` has no gaps or bad values."""
    findings = []
    for name, signal in zip(record.input_names, u.T, strict=True):
        if np.ptp(signal) == 0:
            text = f"Poor excitation: {name} never moves, so its effect is not known. Step it."
            findings.append(Finding("constant_input", text))

    u = u[-_MOST_SAMPLES:]
    moving = np.flatnonzero(np.ptp(u, axis=0) > 0).tolist()
    for copies in _sets_of_copies(u, moving, _COPY):
        names = " and ".join(record.input_names[source] for source in copies)
        text = (
            f"Inputs copy each other: {names} move together, so their effects "
            "are hard to tell apart. Move them one at a time, or leave one out."
        )
        findings.append(Finding("copies", text, doubts_model=bool(_sets_of_copies(u, copies, _EXACT_COPY))))

    for source in moving:
        findings += _one_frequency(record.input_names[source], u[:, source])
    return findings


def _sets_of_copies(u: Array, moving: list[int], share: float) -> list[list[int]]:
    """The pairs of inputs that copy each other. Failing that, the inputs that all the others together explain."""

    def is_explained(source: int, others: list[int]) -> bool:
        return least_squares(u[:, source], u[:, others]).residual.var() < (1 - share) * u[:, source].var()

    pairs = [[first, second] for first, second in combinations(moving, 2) if is_explained(first, [second])]
    if pairs or len(moving) < 2:
        return pairs
    dependent = []
    for source in moving:
        others = [other for other in moving if other != source]
        if is_explained(source, others):
            dependent.append(source)
    return [dependent] if dependent else []


def _one_frequency(name: str, u: Array) -> list[Finding]:
    period = _single_period(u)
    if period is None:
        return []
    text = (
        f"One frequency: {name} is a single sine, with a period of {period:.3g} samples, and one frequency "
        "cannot settle the model. Only its gain and phase there are known. Use steps, or several frequencies."
    )
    return [Finding("one_frequency", text)]


def _single_period(u: Array) -> float | None:
    """From the peak of the periodogram, refined by fitting a sine."""
    periodogram = np.abs(np.fft.rfft(u - u.mean())) ** 2
    peak = int(np.argmax(periodogram))
    if peak < _LEAST_CYCLES:
        return None
    near_peak = periodogram[peak - _PEAK_BINS : peak + _PEAK_BINS + 1]
    if near_peak.sum() < _PEAK_POWER * periodogram.sum():
        return None

    def unexplained_share(cycles: float) -> float:
        phase = 2 * np.pi * cycles / len(u) * np.arange(len(u))
        sine = np.column_stack([np.sin(phase), np.cos(phase)])
        return least_squares(u, sine).residual.var() / u.var()

    best = minimize_scalar(unexplained_share, bounds=(peak - _BINS_OFF_PEAK, peak + _BINS_OFF_PEAK))
    return len(u) / best.x if best.fun < 1 - _ONE_FREQUENCY else None
