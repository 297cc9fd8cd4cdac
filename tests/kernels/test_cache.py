import os
import subprocess
import sys

import pytest

USE = """
import numpy as np
from recursid.kernels import compilation, vectors
print(compilation.kernel(vectors.too_large.py_func)(np.ones((1, 1))))
"""


def use(folder):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    return subprocess.run([sys.executable, "-c", USE], env=environment, capture_output=True, text=True, check=True)


@pytest.mark.parametrize(("suffix", "kept"), [("nbi", 0), ("nbc", 500)])
def test_a_cut_file_in_the_cache_is_replaced(tmp_path, suffix, kept):
    use(tmp_path)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:kept])
    mended, later = use(tmp_path), use(tmp_path)
    assert mended.stdout == later.stdout == "False\n"
    assert "compiling" in mended.stderr and not later.stderr


def test_of_two_processes_that_need_a_kernel_one_compiles_it(tmp_path):
    command = [sys.executable, "-c", USE]
    options = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, "stderr": subprocess.PIPE, "text": True}
    both = [subprocess.Popen(command, **options) for _ in range(2)]
    assert "".join(each.communicate()[1] for each in both).count("compiling") == 1
