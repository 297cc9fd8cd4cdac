"""Logging to MLflow: what a run holds, a wrong address, and a database that was moved or tampered with."""

import os
import shutil
import socket
import sqlite3
import subprocess
import sys
import threading
import uuid
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

import pytest
import yaml
from studies import planned, results

from recursid.bench.locations import job_file
from recursid.bench.results import Results
from recursid.bench.running import run_job, write_job
from recursid.bench.tracking import connection, local, recording, server
from recursid.bench.tracking.experiment import FINGERPRINT, StudyExperiment
from recursid.bench.workflow import job
from recursid.cli import main


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch):
    monkeypatch.setattr(os, "environ", os.environ.copy())


@contextmanager
def listener(answer):
    """A port of our own, which gives `answer(request)` and hangs up."""
    with socket.create_server(("127.0.0.1", 0)) as port:

        def serve():
            while True:
                try:
                    connection = port.accept()[0]
                except OSError:
                    return
                with connection:
                    connection.sendall(answer(connection.recv(65536)))

        threading.Thread(target=serve, daemon=True).start()
        yield port.getsockname()[1]
        port.shutdown(socket.SHUT_RDWR)


@pytest.mark.parametrize(
    ("uri", "message"),
    [
        ("http://me:secret@[::1", "malformed"),
        ("http://me:secret@127.0.0.1:port", "malformed"),
        ("http://me:sec/ret@127.0.0.1:1", "malformed"),
        ("http://", "malformed"),
        ("htp://me:secret@127.0.0.1", "does not know"),
        ("file:///runs", "no longer keeps runs"),
        ("./mlruns", "no longer keeps runs"),
    ],
)
def test_a_wrong_uri_is_one_line_before_any_computing(uri, message, tmp_path, capsys):
    os.environ["MLFLOW_TRACKING_URI"] = uri
    assert main(["run", "paper", "--out", str(tmp_path / "out")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and "sec" not in line and not (tmp_path / "out").exists()


def test_a_listener_that_is_not_http():
    with listener(lambda request: b"SSH-2.0-OpenSSH\r\n") as port:
        os.environ["MLFLOW_TRACKING_URI"] = f"http://127.0.0.1:{port}"
        assert "does not speak HTTP" in server.outage()


def test_a_dropped_connection_does_not_print_the_password(tmp_path, capfd):
    requests = []

    def healthy_then_silent(request):
        requests.append(request)
        return b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n" if b"/health" in request else b""

    with listener(healthy_then_silent) as port, pytest.raises(SystemExit, match="Cannot log to MLflow") as stop:
        os.environ |= {
            "MLFLOW_TRACKING_URI": f"http://me:s%40cret@127.0.0.1:{port}",
            "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
        }
        job._log(tmp_path / "mark", {"plain": {"entries": [1]}}, lambda study: StudyExperiment("plain"))
    assert "cret" not in str(stop.value) + "".join(capfd.readouterr())
    assert b"Basic bWU6c0BjcmV0" in requests[-1]  # me:s@cret


def enter(folder, monkeypatch):
    """A client for the default database of this folder. MLflow keeps each URI open, so the URI is made unique."""
    folder.mkdir(exist_ok=True)
    monkeypatch.chdir(folder)
    monkeypatch.setattr(connection, "tracking_uri", partial(str, f"sqlite:///mlflow.db?timeout=5.{uuid.uuid4().int}"))
    return connection.connect()


def contents(client, study="plain"):
    """All that the study's active runs hold, by their names, each of which must be there once."""
    runs = client.search_runs([client.get_experiment_by_name(study).experiment_id])
    found = {}
    for run in runs:
        key = run.info.run_id
        history = {name: client.get_metric_history(key, name) for name in run.data.metrics}
        found[run.info.run_name] = run.data.to_dictionary() | {
            "state": (run.info.status, run.info.start_time, run.info.end_time),
            "history": {name: sorted((each.step, each.value) for each in values) for name, values in history.items()},
            "config": yaml.safe_load(Path(client.download_artifacts(key, "config.yaml")).read_text()),
        }
    assert len(found) == len(runs)
    return found


@pytest.mark.slow
def test_a_method_that_is_logged_early_is_logged_as_with_the_whole_study(tmp_path, monkeypatch):
    client = enter(tmp_path, monkeypatch)
    study = planned("forgetting", "seeds=3", "chunk=2", "methods=[arx,oracle]", "estimator.*.forgetting=0.9,1.0")
    plan = {"forgetting": study}
    for name, each in study["jobs"].items():
        write_job(each, job_file("forgetting", name))
        job.record_method(job_file("forgetting", name), plan)
    early = contents(client, "forgetting")
    job.record_runs(tmp_path / "mark", plan)
    assert contents(client, "forgetting") == early and len(early) == len(study["entries"])

    recording.record_runs(Results(study | {"name": "whole"}, map(run_job, study["jobs"].values())))
    for name, run in contents(client, "whole").items():
        assert run | {"state": None} == early[name] | {"state": None}
        assert [seed for seed, _ in run["history"]["per_seed/INT3/fit"]] == [0, 1, 2]


def test_settings_whose_names_mlflow_refuses_are_logged_under_others(tmp_path, monkeypatch):
    client = enter(tmp_path, monkeypatch)
    found = results("plain", "methods=[oracle]", "seeds=2")
    odd = {"gain (1/s)": 1, "gain [1/s]": 2, "a//b": 3, "x" * 300: 4}
    for cell in found.study["cells"].values():
        cell["odd"] = odd
    recording.record_runs(found)
    (run,) = contents(client).values()
    assert sorted(value for key, value in run["params"].items() if key.startswith("odd")) == ["1", "2", "3", "4"]
    assert run["config"]["odd"] == odd


def test_the_database_after_a_move(tmp_path, monkeypatch):
    found, first, moved = results("plain", "methods=[oracle]", "seeds=2"), tmp_path / "first", tmp_path / "a?b %20#"
    client = enter(first, monkeypatch)
    recording.record_runs(found)
    before, digest = contents(client), local.database_digest()

    shutil.move(first, moved)
    client = enter(moved, monkeypatch)
    assert local.database_digest() != digest
    recording.record_runs(found)
    assert contents(client) == before
    assert sorted(each.name for each in client.search_experiments()) == ["Default", "plain"]
    Path("metrics.csv").write_text("new")
    recording.record_files(found.study, [Path("metrics.csv")])
    assert len(list(moved.glob("mlartifacts/plain/*/artifacts/*"))) == 2 and not first.exists()


@pytest.mark.slow
def test_collecting_the_garbage_in_a_copy_spares_the_original(tmp_path, monkeypatch):
    found, first, copy = results("plain", "methods=[oracle]", "seeds=2"), tmp_path / "a b", tmp_path / "copy"
    client = enter(first, monkeypatch)
    recording.record_runs(found)
    before = contents(client)
    (artifact,) = first.glob("mlartifacts/plain/*/artifacts/*")

    shutil.copytree(first, copy)
    client = enter(copy, monkeypatch)
    recording.record_runs(found)
    local.follow_move(client)
    os.environ["MLFLOW_TRACKING_URI"] = uri = "sqlite:///mlflow.db"
    subprocess.run([sys.executable, "-m", "mlflow", "gc", "--backend-store-uri", uri], env=os.environ, check=True)
    assert artifact.exists()

    shutil.rmtree(first)
    assert contents(client) == before


def test_a_move_takes_along_keys_that_the_client_refuses_and_happens_once(tmp_path, monkeypatch):
    found = results("plain", "methods=[oracle]", "seeds=2")
    client = enter(tmp_path / "first", monkeypatch)
    recording.record_runs(found)
    old = client.get_experiment_by_name("plain").experiment_id
    with closing(sqlite3.connect("mlflow.db")) as database, database:  # As release 0.1.0 wrote it
        database.execute("insert into params (key, value, run_uuid) select 'gain (1/s)', 'odd', run_uuid from runs")

    shutil.move(tmp_path / "first", tmp_path / "moved")
    client = enter(tmp_path / "moved", monkeypatch)
    local.follow_move(client)
    client.restore_experiment(old)
    local.follow_move(client)
    (run,) = client.search_runs([client.get_experiment_by_name("plain").experiment_id])
    assert "odd" in run.data.params.values()


def test_a_move_keeps_the_nesting_and_the_datasets_of_a_users_own_runs(tmp_path, monkeypatch):
    from mlflow.entities import Dataset, DatasetInput

    client = enter(tmp_path / "first", monkeypatch)
    recording.record_runs(results("plain", "methods=[oracle]", "seeds=2"))
    old = client.get_experiment_by_name("plain").experiment_id
    parent = client.create_run(old, run_name="parent").info.run_id
    client.create_run(old, run_name="child", tags={"mlflow.parentRunId": parent})
    client.log_inputs(parent, [DatasetInput(Dataset("heater", "abc", "local", "{}"))])

    shutil.move(tmp_path / "first", tmp_path / "moved")
    client = enter(tmp_path / "moved", monkeypatch)
    local.follow_move(client)
    new = client.get_experiment_by_name("plain").experiment_id
    runs = {run.info.run_name: run for run in client.search_runs([new])}
    assert runs["child"].data.tags["mlflow.parentRunId"] == runs["parent"].info.run_id != parent
    assert [each.dataset.name for each in runs["parent"].inputs.dataset_inputs] == ["heater"]


def test_the_database_after_a_deletion_and_a_restoration(tmp_path, monkeypatch):
    found = results("plain", "methods=[oracle]", "seeds=2")
    client = enter(tmp_path, monkeypatch)
    recording.record_runs(found)
    experiment = client.get_experiment_by_name("plain").experiment_id
    (run,) = client.search_runs([experiment])
    digest = local.database_digest()
    recording.record_runs(found)
    assert local.database_digest() == digest

    for start_time in (0, 2 * 10**12):  # Runs that were cut off, before and after the one that finished
        cut_off = client.create_run(experiment, start_time, {FINGERPRINT: run.data.tags[FINGERPRINT]})
        client.delete_run(cut_off.info.run_id)
    client.delete_experiment(experiment)
    assert local.database_digest() != digest
    recording.record_runs(found)
    assert [each.info.run_id for each in client.search_runs([experiment])] == [run.info.run_id]
