"""One line on the terminal that says what a long command is doing."""

import logging
import sys
from types import TracebackType
from typing import Self

_COMPILING = "compiling for this machine, which adds about half a minute this once"


class Progress(logging.Handler):
    """It stands in for the kernels' own notices. Into a file or a pipe it writes only that they compile, and once."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._activity = ""
        self._compiles = False
        self._shown = ""

    def __enter__(self) -> Self:
        logging.getLogger("recursid").addHandler(self)
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        logging.getLogger("recursid").removeHandler(self)
        self.clear()

    def show(self, activity: str) -> None:
        self._activity = activity
        note = f" ({_COMPILING})" if self._compiles else ""
        self._replace_line(f"{activity}{note} ...")

    def clear(self) -> None:
        """Call this before printing anything else."""
        self._replace_line("")

    def emit(self, record: logging.LogRecord) -> None:
        if not hasattr(record, "compiling"):
            self.clear()
            print(record.getMessage(), file=sys.stderr)
        elif not self._compiles:
            self._compiles = True
            if not sys.stderr.isatty():
                print(f"recursid: {_COMPILING}.", file=sys.stderr)
        self.show(self._activity)

    def _replace_line(self, text: str) -> None:
        if sys.stderr.isatty():
            blank = " " * len(self._shown)
            print(f"\r{blank}\r{text}", end="", file=sys.stderr, flush=True)
            self._shown = text
