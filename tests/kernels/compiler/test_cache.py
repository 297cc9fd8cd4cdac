import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from recursid.kernels.compiler import cache

USE = """
import numpy as np
from recursid.kernels.compiler import compilation
from recursid.kernels.numerics import vectors
print(compilation.kernel(vectors.too_large.py_func)(np.ones((1, 1))))
"""
NO_TEMPORARY_FOLDER = """
import tempfile
tempfile._candidate_tempdir_list = lambda: []
"""
NO_HOME = """
import os, pwd
for name in ("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "MPLCONFIGDIR"):
    os.environ.pop(name, None)
pwd.getpwuid = {}.__getitem__
"""
on_unix = pytest.mark.skipif(sys.platform == "win32", reason="The home folder is taken away as Unix finds it.")


def use(folder, script=USE, cwd=None):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    command = [sys.executable, "-c", script]
    return subprocess.run(command, env=environment, cwd=cwd, capture_output=True, text=True, check=True)


@on_unix
def test_the_named_folder_is_enough_on_a_read_only_device(tmp_path):
    script = NO_TEMPORARY_FOLDER + NO_HOME + USE + "import matplotlib"
    assert use(tmp_path, script).stdout == "False\n"
    assert list(tmp_path.rglob("*.nbc"))


@on_unix
def test_kernels_run_where_nothing_can_be_written(tmp_path):
    assert use("", NO_TEMPORARY_FOLDER + NO_HOME + USE, cwd=tmp_path).stdout == "False\n"
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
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


def test_an_edit_to_any_file_of_any_room_gives_another_cache(tmp_path, monkeypatch):
    kernels = shutil.copytree(Path(cache.__file__).parents[1], tmp_path / "kernels")
    monkeypatch.setattr(cache, "__file__", str(kernels / "compiler" / "cache.py"))
    files, digests = list(kernels.rglob("*.py")), {cache._digest()}
    assert {"adaptive", "compiler", "methods", "numerics"} <= {path.parent.name for path in files}
    assert digests == {cache.FOLDER.name}
    for path in files:
        path.write_bytes(path.read_bytes() + b"\n")
        digests.add(cache._digest())
    assert len(digests) == len(files) + 1


def test_the_notice_is_a_log_record_that_names_the_kernel(tmp_path):
    logged = "import logging, sys; logging.basicConfig(stream=sys.stdout, format='%(name)s %(compiling)s')"
    assert use(tmp_path, logged + USE).stdout == "recursid vectors\nFalse\n"
