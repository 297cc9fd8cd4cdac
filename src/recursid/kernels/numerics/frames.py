"""The fixed arrays through which single samples go, and what is done to them before an estimator's kernel runs."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import brief_kernel
from recursid.kernels.compiler.references import copy_extents
from recursid.kernels.numerics.vectors import copy, fill, too_large

UNWRITTEN = -1.0  # No variance is negative, so this marks a sample that a kernel has not reached.


class Samples(NamedTuple):
    u: Array
    y: Array
    mean: Array
    covariance: Array
    history: Array


class Frame(NamedTuple):
    sample: Samples  # Of one row
    recent: Array  # The ring of inputs,
    displaced: Array  # and the row that the sample has taken, in case it is interrupted.
    state: Integers  # The extents of the state's arrays,
    spare: Integers  # and of their copies.


@brief_kernel
def admit(seen: int, frame: Frame) -> bool:
    """Whether the sample is in range. If so, its input is noted."""
    sample = frame.sample
    sample.covariance[0, 0, 0], slot = UNWRITTEN, frame.recent[seen % len(frame.recent)]
    copy(frame.displaced, slot)
    if too_large(sample.u) or too_large(sample.y):
        return False
    copy(slot, sample.u[0])
    return True


@brief_kernel
def fork(frame: Frame) -> bool:
    """Whether the input is in range. The spare state is ready for it, with y missing."""
    fill(frame.sample.y[0], np.nan)
    copy_extents(frame.spare, frame.state)
    return not too_large(frame.sample.u)
