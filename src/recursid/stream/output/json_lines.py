"""One JSON object a line, on the standard output."""

import json
import os
import sys

from recursid.stream.output.events import Event

_MOST_HELD = 10**6  # Characters


class JsonLines:
    def __init__(self) -> None:
        self.is_closed = False  # Whether the reader has gone, as `head` does
        self._error: OSError | None = None
        self._encode = json.JSONEncoder(allow_nan=False).encode
        self._lines: list[str] = []
        self._size = 0

    def emit(self, event: Event) -> None:
        self._lines.append(self._encode(event) + "\n")
        self._size += len(self._lines[-1])
        if self._size > _MOST_HELD:
            self.flush()

    def close(self) -> None:
        self.flush()
        if self._error is not None:
            raise self._error

    def flush(self) -> None:
        text = "".join(self._lines)
        self._lines.clear()
        self._size = 0
        try:
            sys.stdout.write(text)
            sys.stdout.flush()
        except OSError as error:  # It must not cut a sample short, so only `close` raises it.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or Python would try again as it exits.
            self.is_closed = True
            if not isinstance(error, BrokenPipeError):
                self._error = error
