"""The model in continuous time, against python-control's zero-order hold."""

import control
import numpy as np
import pytest

import recursid as r
from recursid.models.paths.response import responses_of


@pytest.mark.parametrize("poles", [[0.8, -0.5], [0.9, -0.9, 0.3], [0.7, 0], [1.02, 0.5], [1, 0.5], [-0.4]])
def test_the_continuous_model_meets_the_samples_whatever_its_poles(poles):
    model = r.ARMAX(-np.poly(poles)[:0:-1], [0.3, 1.0][-len(poles) :], sample_time=0.1)
    (found,) = responses_of(model)
    held = control.c2d(control.ss(control.tf(*found.continuous(0.1))), 0.1)
    step = control.step_response(held, 0.1 * np.arange(40)).outputs
    np.testing.assert_allclose(step, model.step_response(40, squeeze=True), atol=1e-6)
