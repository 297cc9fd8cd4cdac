"""Polynomials that stay stable, against NumPy's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lags import draw_poles

from recursid.identification.fit.polynomials import StablePolynomial


@given(st.lists(st.floats(-5, 5), min_size=1, max_size=8))
def test_any_parameters_give_roots_inside_the_unit_circle(parameters):
    polynomial = StablePolynomial(tuple(parameters))
    assert np.abs(polynomial.roots).max() < 1
    np.testing.assert_allclose(np.poly(polynomial.roots).real, polynomial.coefficients, atol=1e-9)


@pytest.mark.parametrize("order", range(1, 9))
def test_a_polynomial_has_the_roots_that_it_was_made_from(order):
    poles = draw_poles(np.random.default_rng(order), order, slowest=50)
    polynomial = StablePolynomial.from_roots(poles)
    np.testing.assert_allclose(polynomial.coefficients, np.poly(poles).real, atol=1e-9)


def test_an_unstable_root_is_mirrored():
    assert StablePolynomial.from_roots([1.25, 0.5]).roots == pytest.approx([0.8, 0.5])
