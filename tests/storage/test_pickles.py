"""A pickle names the module of each of its tuples, and those modules were once directly in `kernels/`."""

import pickle
import re

import numpy as np
import pytest
from zoo import ESTIMATORS, record_for

FORMER_MODULES = {b"filters": b"mixture", b"memory": b"replay", b"state": b"adaptive"}


def former_name(match):
    return b"recursid.kernels." + FORMER_MODULES.get(match[1], match[1])


@pytest.mark.parametrize("name", ESTIMATORS)
def test_a_pickle_that_names_the_former_modules_loads(name):
    estimator = ESTIMATORS[name]()
    stream, renamed = re.subn(rb"recursid\.kernels\.\w+\.(\w+)", former_name, pickle.dumps(estimator, protocol=2))
    assert renamed
    u, y = record_for(estimator)
    np.testing.assert_array_equal(pickle.loads(stream).run(u, y).prediction, estimator.run(u, y).prediction)
