import os
import subprocess
import sys

import pytest

# Both kernels link in the helpers that bridge a gap.
ACROSS_A_GAP = """
import numpy as np
import recursid
from recursid.testing import example_record
u, y = example_record(1, 1, 300)
y[100:105] = np.nan
for estimator in (recursid.AdaptiveARMAX(2), recursid.RPBSID()):
    print(estimator.run(u, y).prediction.tolist())
"""


@pytest.mark.slow
def test_a_kernel_never_calls_the_large_kernels_copy_of_a_helper(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", ACROSS_A_GAP]
    compiled = subprocess.check_output(command, env=environment)
    cached = subprocess.check_output(command, env=environment)
    assert cached == compiled
