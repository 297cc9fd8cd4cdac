"""Screens the inputs of a sample, and delays them by the dead time."""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.adaptive import screening
from recursid.kernels.adaptive.state import State, Work
from recursid.kernels.compiler.compilation import inline
from recursid.kernels.numerics.vectors import fill


@inline
def screen_and_delay(state: State, work: Work, u: Array, rejected: np.ndarray) -> None:
    """Replace u by the delayed inputs, with gaps for the rejected ones. The rival gets the suspect ones as well."""
    length = state.delay_line.shape[1]
    now = state.sample[0] % length
    for i in range(len(u)):
        value = u[i]
        verdict = screening.SOUND
        if state.screens:
            verdict = screening.judge_input(state.inputs, i, value)
        withheld = state.trial.withheld[i]
        withheld[now] = value if verdict == screening.SUSPECT else np.nan
        if screening.is_rejected(verdict):
            value = np.nan
            rejected[i] = True

        line = state.delay_line[i]
        if np.isnan(state.inputs.last[i]) and not np.isnan(value):
            state.inputs.last[i] = value
            fill(line, value)  # Before its first value, an input is taken to have stood there.
        line[now] = value
        due = (now - work.delays[i]) % length
        u[i] = line[due]
        work.trial.u[i] = withheld[due] if np.isnan(u[i]) else u[i]
