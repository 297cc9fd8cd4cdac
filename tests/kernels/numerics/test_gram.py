"""The normal equations against NumPy's least squares."""

import numba
import numpy as np
import pytest

from recursid.kernels.numerics import gram


@numba.njit
def solved(rows, free, damping):
    size = rows.shape[1]
    sums, factor, solution, row = np.zeros((12, 12)), np.zeros((12, 12)), np.zeros(12), np.zeros(12)
    for k in range(len(rows)):
        row[:size] = rows[k]
        gram.add_row(sums, size, row, 4.0)
    return gram.solve(sums, size, free, damping, factor, solution), solution[: size - 1]


@pytest.mark.parametrize("seed", range(20))
def test_the_free_regressors_get_their_least_squares_coefficients(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(2, 12)
    rows = rng.normal(size=(40, size)) * 10.0 ** rng.integers(-3, 4, size)
    free = rng.random(size - 1) < 0.7
    explained, solution = solved(rows, free.astype(float), 0.0)
    regressors = rows[:, :-1][:, free]
    np.testing.assert_allclose(solution[free], np.linalg.lstsq(regressors, rows[:, -1])[0], rtol=1e-6)
    assert not solution[~free].any()
    assert explained == pytest.approx(4 * np.sum((regressors @ solution[free]) ** 2))


def test_a_copy_and_a_zero_are_left_out_and_damping_shortens_the_step():
    x = np.random.default_rng(0).normal(size=30)
    rows = np.column_stack([x, 2 * x, 0 * x, 3 * x])
    np.testing.assert_allclose(solved(rows, np.ones(3), 0.0)[1], [3, 0, 0])
    np.testing.assert_allclose(solved(rows[:, [0, 3]].copy(), np.ones(1), 0.5)[1], [2])
