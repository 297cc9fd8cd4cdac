"""The warnings that follow from what the estimator has been through, whatever its model is."""

import numpy as np

from recursid.kernels.adaptive.model.excitation import BLOCK
from recursid.kernels.adaptive.model.memory import LENGTH
from recursid.kernels.adaptive.model.watch import CONFIRMED, DETECTIONS, DISPUTED, KEPT_CHANGES, PLANT_FROM
from recursid.kernels.adaptive.state import State


def has_been_confirmed(state: State, c: int) -> bool:
    """A reported change counts too, since it takes a clear signal."""
    watch = state.model.watch
    return bool(watch.counters[c, CONFIRMED] or watch.reported[0])


def of_excitation(state: State, inputs: list[str]) -> list[str]:
    """A change may alter the path of an input that rests, and nothing would show it."""
    excitation = state.model.excitation
    watch = state.model.watch
    now = state.sample[0]
    changed = watch.changes[(watch.reported[0] - 1) % KEPT_CHANGES]
    recent = state.model.memory.u[np.arange(max(changed - BLOCK, now - LENGTH, 0), now) % LENGTH]
    warnings = []
    for i, name in enumerate(inputs):
        if excitation.steered[i] and not excitation.until[i]:
            warnings.append(f"Feedback without set-point changes: {name} only answers the outputs. Move the set point.")
        elif watch.reported[0] and excitation.until[i] < changed - BLOCK and not np.ptp(recent[:, i]):
            warnings.append(f"Too little excitation: {name} has not moved since the plant changed at sample {changed}.")
    return warnings


def of_silence(state: State, c: int, output: str) -> list[str]:
    now = state.sample[0]
    if now < BLOCK or not np.isnan(state.model.memory.y[np.arange(now - BLOCK, now) % LENGTH, c]).all():
        return []
    return [f"Too few samples: none of the last {BLOCK} has had a sound value of {output} and of the inputs."]


def of_change(state: State, c: int, output: str) -> list[str]:
    watch = state.model.watch
    if watch.counters[c, DETECTIONS] or watch.counters[c, DISPUTED]:
        return [f"A recent change: the latest samples of {output} do not agree with the model."]
    if watch.counters[c, CONFIRMED]:
        return []
    last = watch.changes[(watch.reported[0] - 1) % KEPT_CHANGES]
    if watch.reported[0] and state.sample[0] - last < LENGTH:
        return [f"A recent change: the plant changed at sample {last}, and the model of {output} is not confirmed yet."]
    first = watch.counters[c, PLANT_FROM]  # A small change, or one of a model that was not confirmed, is not reported.
    if first > 0 and state.sample[0] - first < LENGTH:
        return [f"A recent change: the model of {output} began anew at sample {first}, and is not confirmed yet."]
    return []
