"""Logging to MLflow when its address is wrong, or its database has been tampered with."""

import os
import shutil
import socket
import threading
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pytest
from studies import results

from recursid.bench.tracking import local, recording, server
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
        job._log(tmp_path / "mark", {"plain": {"entries": [1]}}, lambda study: recording._Experiment("plain"))
    assert "cret" not in str(stop.value) + "".join(capfd.readouterr())
    assert b"Basic bWU6c0BjcmV0" in requests[-1]  # me:s@cret


def test_the_database_after_a_move_a_deletion_and_a_restoration(tmp_path, monkeypatch):
    from mlflow import MlflowClient

    found, first, moved = results("plain", "methods=[oracle]", "seeds=2"), tmp_path / "first", tmp_path / "a?b %20#"
    names = iter(["sqlite:///mlflow.db?timeout=1", "sqlite:///mlflow.db?timeout=2"])  # MLflow keeps each URI open.
    monkeypatch.setattr(recording, "tracking_uri", partial(str, next(names)))
    first.mkdir()
    monkeypatch.chdir(first)
    wanted = {"plain": recording.record_runs(found)}
    client = MlflowClient(recording.tracking_uri())
    experiment = client.get_experiment_by_name("plain").experiment_id
    (run,) = client.search_runs([experiment])
    assert local.holds(wanted) and not local.holds({"other": wanted["plain"]})

    shutil.move(first, moved)
    monkeypatch.chdir(moved)
    local.follow_move()
    monkeypatch.setattr(recording, "tracking_uri", partial(str, next(names)))
    client = MlflowClient(recording.tracking_uri())
    assert [each.path for each in client.list_artifacts(run.info.run_id)] == ["config.yaml"]
    Path("metrics.csv").write_text("new")
    recording.record_files(found.study, [Path("metrics.csv")])
    assert len(list(moved.glob("mlartifacts/plain/*/artifacts/metrics.csv"))) == 1 and not first.exists()

    for start_time in (0, 2 * 10**12):  # Runs that were cut off, before and after the one that finished
        client.delete_run(
            client.create_run(experiment, start_time, {local.FINGERPRINT: wanted["plain"][0]}).info.run_id
        )
    client.delete_experiment(experiment)
    assert not local.holds(wanted)
    recording.record_runs(found)
    same_work = client.search_runs([experiment], f"tags.`{local.FINGERPRINT}` = '{wanted['plain'][0]}'")
    assert local.holds(wanted) and [each.info.run_id for each in same_work] == [run.info.run_id]
