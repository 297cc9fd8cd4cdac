"""Holds a method to its `time_limit` on one seed.

An alarm interrupts Python code. Compiled code does not see it, so `attempts.py` runs the seed in a process that a
watchdog may end.
"""

import faulthandler
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType
from typing import Any, ClassVar

from numba.core import event

GRACE = 5.0  # Seconds from the alarm to the watchdog. A new process costs about as much as this wait.
_SOON = 0.01  # Seconds after which an alarm that was put off rings again


class TimeLimitExceeded(BaseException):
    """It is no `Exception`, so that a method's `except Exception` lets it through."""

    def __init__(self, limit: float, imported: bool = False) -> None:
        super().__init__(f"the method took longer than its time_limit of {limit:g} s")
        self.imported = imported  # Whether some of that time went into importing modules


class Clock(event.Listener):
    """Adds up the time inside `running`. It stands still while Numba compiles a function or loads a compiled one."""

    watchdog_file: ClassVar[int | None] = None  # If set, the watchdog writes the stack there and ends the process.

    def __init__(self, limit: float | None) -> None:
        self._limit = limit or 0.0
        self._spent = 0.0
        self._started: float | None = None
        self._compilations = 0
        self._modules = 0
        self._imported = False
        self._has_alarm = False

    @contextmanager
    def running(self) -> Iterator[None]:
        if not self._limit:
            yield
            return
        self._modules = len(sys.modules)
        self._has_alarm = hasattr(signal, "SIGALRM") and threading.current_thread() is threading.main_thread()
        with ExitStack() as stack:
            if self._has_alarm:
                previous = signal.signal(signal.SIGALRM, self._ring)
                stack.callback(signal.signal, signal.SIGALRM, previous)
            stack.enter_context(event.install_listener("numba:compiler_lock", self))
            stack.callback(self._stop)
            self._start()
            yield
        if self._spent > self._limit:  # There was no alarm, or the method caught it.
            raise TimeLimitExceeded(self._limit, self._imported)

    def on_start(self, event: Any) -> None:
        self._compilations += 1
        self._stop()

    def on_end(self, event: Any) -> None:
        self._compilations -= 1
        if self._compilations == 0:
            self._start()

    def _start(self) -> None:
        self._started = time.perf_counter()
        self._set_timers(max(self._limit - self._spent, _SOON))

    def _stop(self) -> None:
        if self._started is None:
            return
        if self._has_alarm:
            signal.setitimer(signal.ITIMER_REAL, 0)
        if self.watchdog_file is not None:
            faulthandler.cancel_dump_traceback_later()
        self._spent += time.perf_counter() - self._started
        self._started = None
        self._imported = self._has_imported()

    def _set_timers(self, seconds: float) -> None:
        if self.watchdog_file is not None:
            faulthandler.dump_traceback_later(seconds + GRACE, file=self.watchdog_file, exit=True)
        if self._has_alarm:
            signal.setitimer(signal.ITIMER_REAL, seconds)

    def _ring(self, number: int, frame: FrameType | None) -> None:
        if self._started is None:
            return
        if _is_importing(frame):  # A package that is cut off halfway may not load a second time.
            self._set_timers(_SOON)
            return
        raise TimeLimitExceeded(self._limit, self._has_imported())

    def _has_imported(self) -> bool:
        return self._imported or len(sys.modules) > self._modules


def _is_importing(frame: FrameType | None) -> bool:
    callers = (caller for caller, _ in traceback.walk_stack(frame))
    return any(caller.f_globals.get("__name__") == "importlib._bootstrap" for caller in callers)
