"""Page's test alarms after as many samples as its allowances and its threshold say."""

import itertools

import numpy as np
import pytest

from recursid.kernels.adaptive.model import cusum

is_surprised = getattr(cusum.is_surprised, "py_func", cusum.is_surprised)


@pytest.mark.parametrize(
    ("pattern", "samples"),
    [([1.5], 12), ([-1.5], 12), ([3, -3], 7), ([1e9], 2), ([0.5], None), ([1.5, -1.5], None)],
    ids=["above", "below", "wide", "clipped", "small shift", "small spread"],
)
def test_the_delay_of_an_alarm(pattern, samples, monkeypatch):
    monkeypatch.setattr(cusum, "fill", np.ndarray.fill)  # A compiled helper cannot be called from Python.
    sums, innovations = np.zeros(3), itertools.cycle(pattern)
    first = next((k for k in range(1, 1000) if is_surprised(sums, next(innovations), 10.0)), None)
    assert first == samples
    assert first is None or not sums.any()
