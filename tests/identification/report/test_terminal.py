"""What `recursid identify` prints, and when."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import recursid as r
from recursid.cli import main


@pytest.fixture
def command(tmp_path, capsys):
    assert main(["example", str(tmp_path / "log.csv")]) == 0
    capsys.readouterr()
    columns = ["--time", "time", "--input", "power", "--output", "temperature"]
    return ["identify", str(tmp_path / "log.csv"), *columns, "--out", str(tmp_path / "found")]


def test_the_command_prints_what_the_function_does(command, capsys):
    assert main(command) == 0
    found = r.identify(r.read_record(command[1], "power", "temperature", "time"))
    assert capsys.readouterr().out.splitlines()[:-1] == str(found).splitlines()


def test_the_answer_is_printed_before_the_estimator_runs(command, capsys, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("recursid.identification.procedure.track", interrupted)
    assert main(command) == 130
    printed = capsys.readouterr().out
    assert "Gain" in printed and "One-step fit" not in printed


def test_the_files_are_written_though_nobody_reads_the_answer(command):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as closed_pipe:
        subprocess.run([sys.executable, "-m", "recursid", *command], stdout=closed_pipe, check=True)
    assert Path(command[-1], "report.html").exists()
