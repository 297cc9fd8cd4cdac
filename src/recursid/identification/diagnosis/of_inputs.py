"""What the signals alone show: inputs that cannot tell the plant."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.optimize import minimize_scalar

from recursid._arrays import Array
from recursid.data.record import Record
from recursid.identification.diagnosis.finding import Finding

_MOST_SAMPLES = 50_000
_COPY, _ONE_FREQUENCY = 0.99, 0.98  # Shares of an input's variance
_FOLLOWS = 0.4  # What y must leave of the surprise in u, in RMS


def of_inputs(record: Record) -> list[Finding]:
    """The inputs have no gaps."""
    u, y, names = record.u[-_MOST_SAMPLES:], record.y[-_MOST_SAMPLES:], record.input_names
    moving = np.flatnonzero(np.ptp(u, axis=0) > 0).tolist()
    found = [
        Finding("constant_input", f"Poor excitation: {name} never moves, so its effect is not known. Step it.")
        for name, values in zip(names, record.u.T, strict=True)
        if np.ptp(values) == 0
    ]
    found += _copies(u[:, moving], [names[i] for i in moving])
    for i in moving:
        if period := _single_period(u[:, i]):
            text = (
                f"One frequency: {names[i]} is a single sine, with a period of {period:.3g} samples, and one frequency "
                "cannot settle the model. Only its gain and phase there are known. Use steps, or several frequencies."
            )
            found.append(Finding("one_frequency", text))
        elif sources := [name for name, each in zip(record.output_names, y.T, strict=True) if _follows(u[:, i], each)]:
            text = (
                f"Feedback: {names[i]} follows from {', '.join(sources)}, as in a closed loop without set-point "
                "changes. The plant cannot be told from this log, and the model may be the controller's inverse. "
                "Step the set point, or add steps to the controller's output."
            )
            found.append(Finding("feedback", text))
    return found


def _unexplained(target: Array, regressors: Array) -> Array:
    regressors = np.column_stack([regressors - regressors.mean(axis=0), np.ones(len(target))])
    regressors /= np.linalg.norm(regressors, axis=0) + 1e-300
    return target - regressors @ np.linalg.lstsq(regressors, target, rcond=1e-12)[0]


def _copies(u: Array, names: list[str]) -> Iterator[Finding]:
    def copied(i: int, others: list[int]) -> bool:
        return bool(others) and _unexplained(u[:, i], u[:, others]).var() < (1 - _COPY) * u[:, i].var()

    every = range(len(names))
    sets = [[a, b] for a, b in combinations(every, 2) if copied(a, [b])]
    for group in sets or filter(None, [[i for i in every if copied(i, [j for j in every if j != i])]]):
        yield Finding(
            "copies",
            f"Inputs copy each other: {' and '.join(names[i] for i in group)} move together, so their effects "
            "cannot be told apart. Move them one at a time, or leave one out.",
        )


def _single_period(u: Array) -> float | None:
    samples, spectrum = np.arange(len(u)), np.abs(np.fft.rfft(u - u.mean())) ** 2
    peak = int(np.argmax(spectrum))
    if peak < 3 or spectrum[peak - 2 : peak + 3].sum() < 0.85 * spectrum.sum():
        return None

    def left(cycles: float) -> float:
        angle = 2 * np.pi * cycles / len(u) * samples
        return _unexplained(u, np.column_stack([np.sin(angle), np.cos(angle)])).var() / u.var()

    best = minimize_scalar(left, bounds=(peak - 0.7, peak + 0.7))
    return len(u) / best.x if best.fun < 1 - _ONE_FREQUENCY else None


def _follows(u: Array, y: Array) -> bool:
    """Whether y, as a controller would see it, explains what u's own past does not.

    An input of steps, or a white one, was put in from outside, however closely a quick plant's y follows it.
    """
    lags, moves = 4, np.sort(np.diff(u) ** 2)
    if len(u) < 20 * lags or moves[: int(0.9 * len(moves))].sum() < 0.1 * moves.sum():
        return False
    window = np.lib.stride_tricks.sliding_window_view
    inputs, outputs = window(u, 4 * lags + 1), window(y[3 * lags :], lags + 1)
    if (known := np.isfinite(outputs).all(axis=1)).sum() < 20 * lags:
        return False
    inputs, outputs = inputs[known], outputs[known]
    alone = _unexplained(inputs[:, -1], inputs[:, :-1]).std()
    seen = outputs[:, :-1] if alone > 0.9 * u.std() else outputs
    return bool(
        _unexplained(inputs[:, -1], np.hstack([inputs[:, :-1], seen])).std() < _FOLLOWS * alone - 1e-9 * u.std()
    )
