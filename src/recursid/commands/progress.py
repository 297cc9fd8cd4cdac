"""One line on the terminal that says what a long command is doing."""

import logging
import sys
from types import TracebackType
from typing import Self

_COMPILING = "recursid: compiling for this machine, which can add half a minute this time."


class ProgressLine(logging.Handler):
    """It shows what the library logs as INFO, and puts one notice in place of each kernel's own.

    A file or a pipe gets only that notice.
    """

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self._told_of_compiling = False
        self._shown = ""

    def __enter__(self) -> Self:
        logger = logging.getLogger("recursid")
        self._earlier_level = logger.level
        logger.setLevel(logging.INFO)
        logger.addHandler(self)
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        logger = logging.getLogger("recursid")
        logger.removeHandler(self)
        logger.setLevel(self._earlier_level)
        self.clear()

    def show(self, activity: str) -> None:
        self._replace_line(f"{activity} ...")

    def clear(self) -> None:
        """Call this before printing anything else."""
        self._replace_line("")

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.INFO:
            self.show(record.getMessage())
        elif not hasattr(record, "compiling"):
            self._print_above(record.getMessage())
        elif not self._told_of_compiling:
            self._told_of_compiling = True
            self._print_above(_COMPILING)

    def _print_above(self, text: str) -> None:
        shown = self._shown
        self.clear()
        print(text, file=sys.stderr)
        self._replace_line(shown)

    def _replace_line(self, text: str) -> None:
        if sys.stderr.isatty():
            blank = " " * len(self._shown)
            print(f"\r{blank}\r{text}", end="", file=sys.stderr, flush=True)
            self._shown = text
