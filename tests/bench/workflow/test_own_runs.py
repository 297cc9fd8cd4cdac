"""`recursid run` on a user's method that misbehaves."""

import os
import subprocess
import sys
from pathlib import Path, PureWindowsPath

import pandas as pd
import pytest
from own_folder import small_results, write_method
from studies import planned

from recursid.bench import locations
from recursid.bench.workflow.progress import ProgressBar
from recursid.bench.workflow.targets import Targets
from recursid.cli import main

FROM_OUTSIDE = """
import os

class Method(Constant):
    def __init__(self, weights):
        self.level = float(open(weights).read())

    def predict(self, u):
        return self.level * float(os.environ["GAIN"])
"""


def run(folder, *words, **environment):
    """In `folder`, with the user's files in mine/ and the results in out/."""
    command = [sys.executable, "-m", "recursid", "run", "small", "--config-dir", "mine", "--out", "out", "--cores", "1"]
    options = {"cwd": folder, "env": os.environ | environment, "capture_output": True, "text": True, "timeout": 120}
    return subprocess.run([*command, *words], **options)


def metrics(out):
    return pd.read_csv(out / "results/small/metrics.csv")


@pytest.mark.slow
def test_a_broken_method_fails_the_run_and_is_tried_again_and_force_computes_anew(tmp_path):
    from mlflow import MlflowClient

    write_method(tmp_path / "mine", FROM_OUTSIDE, "weights: weights.txt")
    (tmp_path / "weights.txt").write_text("0.5")
    out, errors = tmp_path / "out", tmp_path / "out/results/small/errors.log"

    failed = run(tmp_path)
    assert failed.returncode == 1
    assert "mine failed on every seed, first on seed 0: KeyError: 'GAIN'" in failed.stderr
    assert "in predict" in failed.stderr and "in predict" in errors.read_text()
    assert set(metrics(out)["status"]) == {"error"}

    assert run(tmp_path, GAIN="1").returncode == 0
    mended = metrics(out)
    assert set(mended["status"]) == {"ok"} and not errors.exists()

    assert run(tmp_path, "--force", GAIN="2").returncode == 0
    assert not metrics(out).equals(mended)
    client = MlflowClient(f"sqlite:///{out / 'mlflow.db'}")
    runs = client.search_runs([client.get_experiment_by_name("small").experiment_id])
    logged = [each.data.metrics.get("second_half/relative_error/median") for each in runs]
    assert pytest.approx(metrics(out).query("metric == 'relative_error'")["value"].median()) in logged


@pytest.mark.slow
def test_a_thread_from_a_constructor_hangs_no_worker_and_some_failed_seeds_fail_no_run(tmp_path):
    source = """
    import threading

    LOCK, TAKEN = threading.Lock(), threading.Event()
    ASKED = threading.Event()

    def serve():
        with LOCK:
            TAKEN.set()
            ASKED.wait()

    class Method(Constant):
        def __init__(self, rng):
            self.fails = rng.bit_generator.seed_seq.entropy[0] == 1
            if not TAKEN.is_set():
                threading.Thread(target=serve, daemon=True).start()
                TAKEN.wait()

        def update(self, u, y):
            ASKED.set()
            assert LOCK.acquire(timeout=5), "the thread that held the lock is gone"
            LOCK.release()
            if self.fails:
                raise RuntimeError("bad luck")
    """
    write_method(tmp_path / "mine", source)
    done = run(tmp_path)
    assert metrics(tmp_path / "out").query("metric == 'fit'")["status"].tolist() == ["ok", "error", "ok"]
    assert done.returncode == 0
    assert "mine failed on 1 of 3 seeds, first on seed 1: RuntimeError: bad luck" in done.stderr


@pytest.mark.slow
def test_with_a_profile_a_relative_path_is_found_and_a_failed_job_is_named(tmp_path):
    source = """
    import os

    class Method(Constant):
        def __init__(self, weights):
            self.status = int(open(weights).read())

        def update(self, u, y):
            os._exit(self.status)
    """
    write_method(tmp_path / "mine", source, "weights: weights.txt")
    (tmp_path / "weights.txt").write_text("3")
    (tmp_path / "local").mkdir()
    (tmp_path / "local/config.yaml").write_text("executor: local")
    done = run(tmp_path, "--profile", "local")
    assert done.returncode == 1
    assert "Error in rule estimate:" in done.stderr and "output: results/small/work/mine-0-" in done.stderr
    assert "localrule" not in done.stderr


def test_the_bar_hides_a_job_that_starts_and_shows_one_that_fails(capsys):
    bar = ProgressBar()
    failure = ["Error in rule estimate:", "    message: SLURM-job '7' failed", "    log: 7.log"]
    for line in ["rule estimate:", "    output: a.npz", "    jobid: 2", *failure]:
        bar.show(line)
    assert capsys.readouterr().err.splitlines() == failure


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux checks the settings in a process of its own.")
def test_a_constructor_that_crashes_its_process_stops_the_run_with_a_message(tmp_path, capsys):
    write_method(tmp_path, "import os\ndef Method(): os._exit(3)")
    assert main(["run", "small", "--config-dir", str(tmp_path), "--out", str(tmp_path / "out")]) == 2
    assert "building a method or a plant failed" in capsys.readouterr().err


def test_snakemake_gets_forward_slashes_on_windows(monkeypatch):
    study = planned("plain", "methods=[oracle]")
    monkeypatch.setattr(locations, "Path", PureWindowsPath)
    targets = Targets([study])
    paths = [*targets.report_inputs("plain"), *targets.report_marks, *targets.job_files, targets.runs_mark]
    assert all(path.startswith("results/plain/work/") and "\\" not in path for path in [*paths, targets.files_mark])


def debug(folder, *words):
    return main(["run", "small", "--config-dir", str(folder), "--out", str(folder / "out"), "--debug", *words])


@pytest.mark.parametrize(
    ("function", "settings"),
    [("__init__", ""), ("update", ""), ("update", "tune: {rate: [1, 2]}"), ("update", "time_limit: 60")],
)
def test_debug_raises_the_methods_own_exception_in_this_process(function, settings, tmp_path):
    source = f"""
    class Base(Constant):
        def __init__(self, rate=1):
            pass

    class Method(Base):
        def {function}(self, *arguments):
            raise ValueError("my mistake")
    """
    module = write_method(tmp_path, source, settings)
    with pytest.raises(ValueError, match=r"^my mistake$") as raised:
        debug(tmp_path)
    assert (Path(raised.traceback[-1].path), raised.traceback[-1].name) == (module, function)
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_debug_gives_the_same_scores_and_leaves_the_earlier_results_alone(tmp_path):
    write_method(tmp_path, "Method = Constant")
    earlier = tmp_path / "out/results/small/metrics.csv"
    earlier.parent.mkdir(parents=True)
    earlier.write_text("earlier")
    assert debug(tmp_path) == 0
    pd.testing.assert_frame_equal(metrics(tmp_path / "out/debug"), small_results(tmp_path).metrics, rtol=1e-12)
    assert list(earlier.parent.iterdir()) == [earlier] and earlier.read_text() == "earlier"
