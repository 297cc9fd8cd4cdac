import os
import subprocess
import sys

import pytest

USE = "import recursid.kernels.vectors as v, numpy as np; print(v.out_of_range(np.ones((1, 1)), np.ones((1, 1))))"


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
