"""Tries one method on one seed. Whatever goes wrong there is a result."""

import faulthandler
import multiprocessing
import os
import tempfile
import threading
import traceback
import warnings
from collections.abc import Iterator
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recursid.bench.clock import Clock, TimeLimitExceeded
from recursid.bench.experiments import EXPERIMENTS
from recursid.bench.experiments.trial import Outcome
from recursid.bench.processes import die_with_parent, kill_with_descendants
from recursid.bench.settings.building import Settings, make_importable
from recursid.core.batch import DataWarning

_MOST_RETRIES = 3  # Of a seed that ran out of time while the method still imported modules
_OWN_THREADS = 2  # The main one, and `_end_with_parent`


class Failure(NamedTuple):
    message: str
    traceback: str
    refused: bool = False  # The method does not apply to this seed's case.
    left_threads: bool = False  # It was interrupted, and threads of its own run on.


class Attempt(NamedTuple):
    result: Outcome | Failure
    varies: bool = True  # Whether another seed can give another result


class Attempts:
    """A cell with a `time_limit` is tried in a process of its own, which is replaced if it has to be ended.

    With `debug`, a method's exception is raised. `folder` is the user's.
    """

    def __init__(self, folder: str | None, debug: bool = False) -> None:
        self._folder = folder
        self._debug = debug
        self._process: _Process | None = None

    def attempt(self, cell: Settings, seed: int) -> Attempt:
        if cell["time_limit"] is None:
            return _attempt(cell, seed, self._debug)
        if self._process is None:
            self._process = _Process(self._folder)
        try:
            attempt = self._process.attempt(cell, seed)
        except BrokenProcessPool:
            failure = self._process.cause_of_death(cell["time_limit"])
            self.close()
            return Attempt(failure)
        if isinstance(attempt.result, Failure) and attempt.result.left_threads:  # They would slow the next seed.
            self.close()
        return attempt

    def close(self) -> None:
        if self._process is not None:
            self._process.close()
            self._process = None


@contextmanager
def quiet() -> Iterator[None]:
    """The scores show an overflow, and a study's faults are meant."""
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore", category=DataWarning):
        yield


def _attempt(cell: Settings, seed: int, debug: bool = False, retries: int = _MOST_RETRIES) -> Attempt:
    trial = None
    try:
        trial = EXPERIMENTS[cell["experiment"]](cell, seed)
        outcome = trial.conduct()
    except TimeLimitExceeded as error:
        if error.imported and retries:
            return _attempt(cell, seed, debug, retries - 1)
        return Attempt(_failure(error)._replace(left_threads=threading.active_count() > _OWN_THREADS))
    except (Exception, SystemExit) as error:
        refused = trial is None and isinstance(error, NotImplementedError)
        if debug and isinstance(error, SystemExit):
            raise RuntimeError("the method called sys.exit") from error
        if debug and not refused:
            raise
        return Attempt(_failure(error, refused))
    return Attempt(outcome, trial.varies or trial.is_random)


def _failure(error: BaseException, refused: bool = False) -> Failure:
    return Failure(f"{type(error).__name__}: {error}", "".join(traceback.format_exception(error)), refused)


class _Process:
    """It is spawned, since an earlier method may have started threads here, and a fork could then hang."""

    def __init__(self, folder: str | None) -> None:
        self._stack = ExitStack()
        scratch = self._stack.enter_context(tempfile.TemporaryDirectory(prefix="recursid-"))
        self._last_words = Path(scratch, "stack")
        self._last_words.touch()
        pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _set_up, (folder, self._last_words))
        self._pool = self._stack.enter_context(pool)
        # A normal exit would wait for the method's threads and children.
        self._stack.callback(kill_with_descendants, pool.submit(os.getpid).result())

    def attempt(self, cell: Settings, seed: int) -> Attempt:
        return self._pool.submit(_attempt_alone, cell, seed).result()

    def cause_of_death(self, limit: float) -> Failure:
        stack = self._last_words.read_text("utf-8", errors="replace")
        if stack.startswith("Timeout"):  # The watchdog's first word
            message = _failure(TimeLimitExceeded(limit)).message + ", and its process was ended"
        else:
            message = "ChildProcessError: the method's process died"
        return Failure(message, f"{stack}{message}\n")

    def close(self) -> None:
        self._stack.close()


def _set_up(folder: str | None, last_words: Path) -> None:
    die_with_parent()
    make_importable(folder)
    Clock.watchdog_file = os.open(last_words, os.O_WRONLY)
    faulthandler.enable(Clock.watchdog_file)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """For systems on which `die_with_parent` does nothing."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _attempt_alone(cell: Settings, seed: int) -> Attempt:
    try:
        with quiet():
            return _attempt(cell, seed)
    finally:
        faulthandler.cancel_dump_traceback_later()  # The alarm may have rung just as the clock was being stopped.
