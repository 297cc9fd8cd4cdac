"""Runs of consecutive samples."""

import numpy as np

Stretch = tuple[int, int]  # The first and the last sample


def stretches(mask: np.ndarray) -> list[Stretch]:
    """Each run of True."""
    flips = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    firsts = flips[::2].tolist()
    lasts = (flips[1::2] - 1).tolist()
    return list(zip(firsts, lasts, strict=True))
