"""`recursid run`, through the real Snakemake and MLflow."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
import uuid
import zipfile
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
from studies import scores

from recursid.bench.locations import WORKFLOW
from recursid.bench.planning import plan
from recursid.bench.workflow.targets import requested_studies
from recursid.cli import main

SMALL = ["seeds=3", "chunk=2", "methods=[known_noise,oracle]"]
RUN_NAMES = ["constant_flow known_noise", "constant_flow oracle", "figures and tables", "increasing_flow oracle"]


def command(out, python=sys.executable):
    return [python, "-m", "recursid", "run", "paper", "--out", str(out), "--cores", "2", *SMALL]


def run(out, python=sys.executable, **environment):
    return subprocess.run(command(out, python), capture_output=True, text=True, env=os.environ | environment)


def logged(out):
    """MLflow's client, and the active runs of the study `paper`."""
    from mlflow import MlflowClient

    copy = out.parent / f"{uuid.uuid4().hex}.db"  # A URI may not be able to hold the folder's name.
    shutil.copyfile(out / "mlflow.db", copy)
    client = MlflowClient(f"sqlite:///{copy}")
    return client, client.search_runs([client.get_experiment_by_name("paper").experiment_id])


def test_a_small_study_is_computed_reported_and_logged(tmp_path):
    out = tmp_path / "out"
    assert run(out).returncode == 0
    assert "| known_noise |" in (out / "results/paper/summary.md").read_text()
    _, runs = logged(out)
    assert sorted(each.info.run_name for each in runs) == RUN_NAMES


@pytest.mark.slow
def test_a_run_survives_a_kill_an_outage_and_odd_paths_and_then_rests(tmp_path):
    (tmp_path / "My Projects").symlink_to(sys.prefix)
    spaced = tmp_path / "My Projects" / Path(sys.executable).relative_to(sys.prefix)
    tmp_path = tmp_path / "a?b"
    killed = subprocess.Popen(command(tmp_path), start_new_session=True, stderr=subprocess.DEVNULL)
    while not list(tmp_path.glob("results/paper/work/[a-z]*.npz")):
        assert killed.poll() is None
        time.sleep(0.05)
    os.killpg(killed.pid, signal.SIGKILL)
    killed.wait()

    with socket.socket() as closed:  # Bound but not listening, so it refuses.
        closed.bind(("127.0.0.1", 0))
        outage = run(tmp_path, spaced, MLFLOW_TRACKING_URI=f"http://name:secret@127.0.0.1:{closed.getsockname()[1]}")
    assert outage.returncode and "The results are kept" in outage.stderr and "secret" not in outage.stderr
    metrics = tmp_path / "results/paper/metrics.csv"
    expected = scores("paper", *SMALL, "chunk=200")
    pd.testing.assert_frame_equal(pd.read_csv(metrics), expected, check_exact=True)

    written = metrics.stat().st_mtime_ns
    assert run(tmp_path).returncode == 0
    assert metrics.stat().st_mtime_ns == written
    client, runs = logged(tmp_path)
    assert sorted(each.info.run_name for each in runs) == RUN_NAMES
    fits = {fit.value for each in runs for fit in client.get_metric_history(each.info.run_id, "per_seed/INT3/fit")}
    assert fits == set(expected.query("interval == 'INT3' and metric == 'fit'")["value"])
    assert len(list(tmp_path.glob("mlartifacts/paper/*/artifacts/figure_1.png"))) == 1

    plain = [sys.executable, "-m", "snakemake", "-s", WORKFLOW / "Snakefile", "--cores", "2", "--config", *SMALL]
    rested = subprocess.run(plain, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "Nothing to be done" in rested.stdout + rested.stderr

    figure = tmp_path / "paper_figures/figure_2.png"
    drawn = figure.read_bytes()
    figure.unlink()
    jobs = {path: path.stat().st_mtime_ns for path in tmp_path.glob("results/paper/work/*.npz")}
    assert "100%" in run(tmp_path).stderr and all(path.stat().st_mtime_ns == then for path, then in jobs.items())
    assert figure.read_bytes() == drawn
    assert {each.info.run_id for each in logged(tmp_path)[1]} == {each.info.run_id for each in runs}

    experiment = runs[0].info.experiment_id
    delete = f"import mlflow; mlflow.MlflowClient('sqlite:///mlflow.db').delete_experiment('{experiment}')"
    subprocess.run([sys.executable, "-c", delete], cwd=tmp_path, check=True)
    dry = subprocess.run([*plain, "--dry-run"], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "record_runs" in dry.stdout and "estimate" not in dry.stdout


@pytest.mark.parametrize("config", [{"overrides": "system.flow=2 seeds=3"}, {"system": {"flow": "2"}, "seeds": 3}])
def test_snakemakes_config_takes_a_dotted_setting(config):
    assert requested_studies(config | {"methods": ["oracle"]}) == plan(
        "paper", ["system.flow=2", "seeds=3", "methods=[oracle]"]
    )


def test_a_wrong_setting_stops_before_anything_is_written(tmp_path, capsys):
    assert main(["run", "paper", "--out", str(tmp_path / "out"), "seeds=-1"]) == 2
    assert capsys.readouterr().err == "recursid: error: seeds must be a whole number of at least 1, got -1\n"
    assert not (tmp_path / "out").exists()


def test_the_wheel_carries_the_workflow(tmp_path):
    subprocess.run([sys.executable, "-m", "build", "-wn", "-o", tmp_path, WORKFLOW], check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        carried = {name.removeprefix("recursid/") for name in wheel.namelist()}
    needed = ["Snakefile", "conf/config.yaml", "conf/baseline.csv", "profiles/slurm/config.yaml"]
    assert {f"workflow/{name}" for name in needed} | {"identification/report/page.html"} <= carried


def processes_in(folder):
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if (process / "cwd").readlink() == folder:
                found.append(process.name)
    return found


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has the warm workers.")
def test_killing_the_command_alone_leaves_no_process(tmp_path):
    killed = subprocess.Popen([*command(tmp_path)[: -len(SMALL)], "seeds=2000"], stderr=subprocess.DEVNULL)
    while len(processes_in(tmp_path)) < 6:  # Snakemake, three workers and their clients
        assert killed.poll() is None
        time.sleep(0.05)
    killed.kill()
    killed.wait()
    for _ in range(200):
        if processes_in(tmp_path):
            time.sleep(0.05)
    assert processes_in(tmp_path) == []


@pytest.mark.slow
def test_a_method_that_crashes_its_process_fails_its_own_job_only(tmp_path):
    (tmp_path / "estimator").mkdir()
    (tmp_path / "estimator/crash.yaml").write_text("_target_: crash.Crash")
    (tmp_path / "crash.py").write_text("import os\nclass Crash:\n    def run(self, u, y):\n        os._exit(3)\n")
    words = [
        "--config-dir",
        tmp_path,
        "--out",
        tmp_path,
        "--cores",
        "1",
        "seeds=2",
        "methods=[crash,oracle,persistence]",
    ]
    done = subprocess.run([sys.executable, "-m", "recursid", "run", "drift", *words], capture_output=True, timeout=200)
    assert done.returncode and len(list(tmp_path.glob("results/drift/work/*.npz"))) == 2
