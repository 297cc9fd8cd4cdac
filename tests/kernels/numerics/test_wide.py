"""The factored update in vector instructions."""

import platform
import re

import numba
import numpy as np
import pytest

from recursid.kernels.numerics import factored, wide


@numba.njit
def measure(columns, diagonal, h, variance, mean):
    work = np.empty_like(h)
    total = wide.project(columns, diagonal, h, work, variance)
    wide.absorb(columns, diagonal, work, variance, 1.0, mean, work)
    return total


@pytest.mark.parametrize("size", [5, 13, 16, 18, 35])
@pytest.mark.parametrize("variance", [0.0, 0.7])
def test_it_is_the_kalman_update_also_of_a_singular_covariance(size, variance):
    rng = np.random.default_rng(size)
    root, h, mean = rng.normal(size=(size, 2 * size)), rng.normal(size=size), np.zeros(size)
    root[[1, size - 2]] = 0
    covariance = root @ root.T
    columns, diagonal = factored.factorise(covariance)
    total, gain = measure(columns, diagonal, h, variance, mean), covariance @ h
    assert total == pytest.approx(h @ gain + variance, rel=1e-12)
    np.testing.assert_allclose(mean, gain / total, atol=1e-12)
    np.testing.assert_allclose(
        factored.expand(columns, diagonal), covariance - np.outer(gain, gain) / total, atol=1e-10
    )


@pytest.mark.skipif(platform.machine() != "x86_64", reason="The names of the instructions are x86's.")
def test_the_assembly_has_packed_arithmetic():
    measure(np.zeros((16, 16)), np.ones(16), np.ones(16), 1.0, np.zeros(16))
    assembly = measure.inspect_asm(measure.signatures[0])
    for name in ("_project_blocks", "_absorb_blocks"):
        body = re.search(rf"^_ZN\w*{name}\w*:\n(.*?)\.Lfunc_end", assembly, re.DOTALL | re.MULTILINE)
        assert len(re.findall(r"mulpd", body[1] if body else assembly)) >= 4
