"""What `recursid identify` prints, and when."""

import logging
import sys

import pytest

import recursid as r
from recursid.cli import main
from recursid.commands.progress import Progress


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


def compile_two_kernels():
    for name in ("transfer", "adaptive"):
        logging.getLogger("recursid").warning("a kernel's own notice", extra={"compiling": name})


def test_a_pipe_gets_one_notice_of_compiling_and_no_progress(capsys):
    with Progress() as progress:
        progress.show("Finding the model")
        compile_two_kernels()
    (line,) = capsys.readouterr().err.splitlines()
    assert "compiling" in line and "Finding" not in line


def test_a_terminal_gets_one_line_that_is_gone_at_the_end(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with Progress() as progress:
        progress.show("Finding the model")
        compile_two_kernels()
    *_, last_shown, blank, rest = capsys.readouterr().err.split("\r")
    assert last_shown.startswith("Finding the model (compiling") and "\n" not in last_shown
    assert blank == " " * len(last_shown) and rest == ""


def test_another_warning_of_the_library_is_still_shown(capsys):
    with Progress():
        logging.getLogger("recursid").warning("something else")
    assert capsys.readouterr().err == "something else\n"
