"""What makes a method's jobs run again. A job's name changes with all that it depends on."""

import importlib
import sys

import pytest
from own_folder import small_study, write_method

from recursid.bench.running import write_job

LAZY = """
import importlib

class Method(Constant):
    def __init__(self, weights=None):
        pass

    def update(self, u, y):
        {statement}
"""


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "mine"


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A folder that packages are installed into."""
    (tmp_path / "site-packages").mkdir()
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    return tmp_path / "site-packages"


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    importlib.invalidate_caches()


def install(site, package, version, distribution=None):
    name = distribution or package
    write(site / package / "__init__.py", "")
    write(site / f"{name}-0.dist-info/METADATA", f"Name: {name}\nVersion: {version}\n")
    write(site / f"{name}-0.dist-info/RECORD", f"{package}/__init__.py,,\n")


def rerun_after(change, folder, methods="mine,persistence"):
    before = set(small_study(folder, f"methods=[{methods}]")["jobs"])
    change()
    return {job.split("-")[0] for job in set(small_study(folder, f"methods=[{methods}]")["jobs"]) - before}


def test_an_edit_to_a_file_that_a_setting_names_in_the_users_folder(folder):
    write_method(folder, LAZY.format(statement="pass"), "weights: data/weights.txt")
    write(folder / "data/weights.txt", "0.2")
    assert rerun_after(lambda: write(folder / "data/weights.txt", "0.9"), folder) == {"mine"}


def test_an_edit_at_any_depth_of_the_folder(folder):
    write_method(folder, "Method = Constant")
    write(folder / "draft.py", "def unfinished(")
    write(folder / "lib/gains.py", "GAIN = 1")
    assert rerun_after(lambda: write(folder / "lib/gains.py", "GAIN = 2"), folder) == {"mine"}


def test_what_it_does_not_use_changes_nothing(folder, site):
    def change():
        install(site, "unrelated", "1.0")
        for file in ("env/pyvenv.cfg", "env/lib/gains.py", ".git/gains.py", "notes.txt"):
            write(folder / file, "GAIN = 2")

    write_method(folder, "Method = Constant")
    assert rerun_after(change, folder) == set()


@pytest.mark.parametrize("statement", ["import solver.fast", "importlib.import_module('solver')"])
def test_installing_a_package_that_it_imports(folder, site, statement):
    write_method(folder, LAZY.format(statement=statement))
    assert rerun_after(lambda: install(site, "solver", "1.0"), folder) == {"mine"}


def test_upgrading_a_package_whose_distribution_has_another_name(folder, site):
    write_method(folder, LAZY.format(statement="from solver import solve"))
    install(site, "solver", "1.0", "pysolver")
    assert rerun_after(lambda: install(site, "solver", "1.1", "pysolver"), folder) == {"mine"}


def test_an_edit_to_a_package_that_is_being_developed(folder, tmp_path, monkeypatch):
    write(tmp_path / "src/toolbox/__init__.py", "import toolbox_helper")
    write(tmp_path / "src/toolbox_helper.py", "GAIN = 1")
    monkeypatch.syspath_prepend(tmp_path / "src")
    write_method(folder, LAZY.format(statement="import toolbox"))
    assert rerun_after(lambda: write(tmp_path / "src/toolbox_helper.py", "GAIN = 2"), folder) == {"mine"}


def test_an_edit_to_a_file_that_its_settings_name(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_method(folder, LAZY.format(statement="pass"), f"weights: [weights.txt, {'long' * 99}]")
    write(tmp_path / "weights.txt", "1")
    assert rerun_after(lambda: write(tmp_path / "weights.txt", "2"), folder) == {"mine"}


def test_upgrading_the_package_of_a_peer(folder, site, monkeypatch):
    """The wrapper uses the real package, which is loaded already. Only the lookup finds the stand-in."""
    pytest.importorskip("padasip")
    write_method(folder, "Method = Constant")
    write(
        folder / "estimator/peer.yaml",
        "{_target_: recursid.bench.peers.padasip.Padasip, output_lags: 1, input_lags: 1}",
    )
    install(site, "padasip", "1.0")
    monkeypatch.setattr(sys.modules["padasip"].__spec__, "submodule_search_locations", [str(site / "padasip")])
    assert rerun_after(lambda: install(site, "padasip", "1.1"), folder, "peer,mine,persistence") == {"peer"}


def test_an_edit_within_a_folder_that_its_settings_name(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "net/deep/weights.txt", "0.3")
    write_method(folder, "def Method(weights, here): return Constant()", "weights: net\nhere: .")
    assert rerun_after(lambda: write(tmp_path / "notes.txt", "unrelated"), folder) == set()
    assert rerun_after(lambda: write(tmp_path / "net/deep/weights.txt", "0.95"), folder) == {"mine"}


def test_scores_are_not_kept_if_the_code_changed_during_the_run(folder, tmp_path):
    write_method(folder, "Method = Constant")
    (job,) = small_study(folder)["jobs"].values()
    write(folder / "lib/gains.py", "RATE = 0.1")
    with pytest.raises(SystemExit, match="changed during the run"):
        write_job(job, tmp_path / "job.npz")
    assert not (tmp_path / "job.npz").exists()
