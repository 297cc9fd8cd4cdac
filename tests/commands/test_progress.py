import logging
import sys

from recursid.commands.progress import ProgressLine


def compile_two_kernels():
    for name in ("transfer", "adaptive"):
        logging.getLogger("recursid").warning("a kernel's own notice", extra={"compiling": name})


def test_a_pipe_gets_one_notice_of_compiling_and_no_progress(capsys):
    with ProgressLine() as progress:
        progress.show("Finding the model")
        compile_two_kernels()
    (line,) = capsys.readouterr().err.splitlines()
    assert "compiling" in line and "Finding" not in line


def test_a_terminal_gets_one_line_that_is_gone_at_the_end(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with ProgressLine() as progress:
        progress.show("Finding the model")
        compile_two_kernels()
    written = capsys.readouterr().err
    *_, last_shown, blank, rest = written.split("\r")
    assert written.count("compiling") == written.count("\n") == 1
    assert max(map(len, written.splitlines())) < 80  # A line that wraps cannot be taken back.
    assert last_shown == "Finding the model ..."
    assert blank == " " * len(last_shown) and rest == ""


def test_another_warning_of_the_library_is_still_shown(capsys):
    with ProgressLine():
        logging.getLogger("recursid").warning("something else")
    assert capsys.readouterr().err == "something else\n"
