"""Denominators in continuous time, against NumPy's polynomials."""

import numpy as np
import pytest
from lags import draw_poles

from recursid.identification.fit.denominator import Denominator


@pytest.mark.parametrize("more", [[], [0], [0, 0], [0.03]], ids=["stable", "integrator", "two", "unstable"])
@pytest.mark.parametrize("order", range(1, 7))
def test_it_has_the_poles_that_it_was_made_from(order, more):
    poles = np.append(np.log(draw_poles(np.random.default_rng(order), order, slowest=50) + 0j), more)
    denominator = Denominator.from_poles(poles)
    np.testing.assert_allclose(np.sort_complex(denominator.poles), np.sort_complex(poles), rtol=1e-7)
    polynomial = denominator.polynomial
    np.testing.assert_allclose(polynomial / polynomial[0], np.poly(poles).real, rtol=1e-7)
    assert denominator.order == len(poles)
