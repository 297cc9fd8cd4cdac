"""The loop of `recursid track`: it reads, prints and saves, until the stream ends or a signal comes."""

import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice, takewhile

from recursid.stream.assessments import Assessments
from recursid.stream.output.json_lines import JsonLines
from recursid.stream.output.summary import MOST_PLANTS_SHOWN, Summary
from recursid.stream.plants import Plants
from recursid.stream.reading.lines import Lines
from recursid.stream.reading.source import Pieces
from recursid.stream.state.file import StateFile
from recursid.stream.tracker import Tracker

# Seconds between saves, unless the user says otherwise. Many plants are saved less often, to spare time and the disk.
_SAVE_INTERVAL = 10.0
_SAVE_INTERVAL_FOR_EACH_PLANT = 0.3
_INTERRUPTED = 130


class Session:
    def __init__(
        self,
        tracker: Tracker,
        plants: Plants,
        assessments: Assessments | None,
        output: JsonLines | Summary,
        file: StateFile | None,
        save_interval: float | None,
    ) -> None:
        self._tracker = tracker
        self._plants = plants.by_name
        self._assessments = assessments
        self._output = output
        self._file = file
        self._save_interval = save_interval
        self._saved_at = time.monotonic()
        self._signal: int | None = None

    def run(self, files: Iterator[Pieces], encoding: str | None) -> int:
        """Returns the exit status."""
        with self._signals_noted():
            try:
                has_ended = self._read(files, encoding)
                if has_ended:
                    self._tracker.finish()
            except (ValueError, OSError):  # They come between lines, so the state is whole.
                self._output.flush()
                if self._tracker.has_learnt:
                    self._save()
                raise
            self._output.flush()
            self._save()
            if has_ended and self._assessments:
                self._assessments.finish(list(self._plants.values()), lambda: self._is_stopped)
            self._output.close()
        return _INTERRUPTED if self._signal == signal.SIGINT else 0

    @property
    def _is_stopped(self) -> bool:
        return self._signal is not None or self._output.is_closed

    def _read(self, files: Iterator[Pieces], encoding: str | None) -> bool:
        """Returns whether the stream has ended. If not, its last line may be unfinished, and is left."""
        for count, pieces in enumerate(files):
            if count > 0:
                self._tracker.begin_file()
            lines = Lines(encoding)
            for piece in pieces:
                self._take(lines.take(piece))
                if self._is_stopped:
                    return False
                self._between_pieces()
            self._take(lines.take(b"", final=True))
            if lines.unfinished and not self._is_stopped:
                self._tracker.take_unfinished(lines.unfinished)
        return not self._is_stopped

    def _take(self, lines: list[str]) -> None:
        self._tracker.take(takewhile(lambda _: self._signal is None, lines))

    def _between_pieces(self) -> None:
        if self._assessments:
            if isinstance(self._output, Summary):  # A person should not wait for the next interval.
                self._assessments.queue(islice(self._plants.values(), MOST_PLANTS_SHOWN))
            self._assessments.serve()
        self._output.flush()  # Before the state is saved, so that a kill may repeat an event but never loses one

        interval = self._save_interval
        if interval is None:
            interval = max(_SAVE_INTERVAL, _SAVE_INTERVAL_FOR_EACH_PLANT * len(self._plants))
        if time.monotonic() - self._saved_at >= interval:
            self._save()

    def _save(self) -> None:
        if self._file is None or not self._tracker.is_unsaved:
            return
        state = self._tracker.state()
        if state is not None:
            self._file.write(*state)
            self._tracker.is_unsaved = False
            self._saved_at = time.monotonic()

    @contextmanager
    def _signals_noted(self) -> Iterator[None]:
        """A signal must not end the process within a line."""

        def note(number: int, frame: object) -> None:
            self._signal = number

        heeded = [signal.SIGINT, signal.SIGTERM]
        if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # `nohup` ignores it.
            heeded.append(signal.SIGHUP)
        earlier = {each: signal.signal(each, note) for each in heeded}
        try:
            yield
        finally:
            for each, handler in earlier.items():
                signal.signal(each, handler)
