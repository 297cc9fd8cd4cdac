"""The vector instructions give exactly what their plain versions do, which run without the compiler."""

import numba
import numpy as np
import pytest

from recursid.kernels.compiler import lanes


@numba.njit
def compiled(rows, count, scale, vector):
    lanes.add_difference(rows[0], count, scale, vector, rows[0])
    lanes.add_outer(rows, 4, vector, (scale, 2.0, -1.0, 0.5))


@pytest.mark.parametrize("count", [1, 4, 5, 11])
def test_they_change_whole_lanes_and_nothing_else(count):
    *rows, vector = np.random.default_rng(count).normal(size=(13, 16))
    ours, plain = np.array(rows), np.array(rows)
    compiled(ours, count, 0.3, vector)
    lanes._plain_add_difference(plain[0], count, 0.3, vector, plain[0])
    lanes._plain_add_outer(plain, 4, vector, (0.3, 2.0, -1.0, 0.5))
    np.testing.assert_array_equal(ours, plain)
    assert (ours != rows).sum() == lanes.whole(count) + 4 * 8
