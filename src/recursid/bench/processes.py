"""Sees to it that no process outlives the run, not even one that a user's method has started."""

import ctypes
import signal
import sys
from contextlib import suppress

import psutil

_SET_DEATH_SIGNAL = 1  # Of prctl


def die_with_parent() -> None:
    """On Linux the kernel then kills this process, whatever it is doing."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_DEATH_SIGNAL, signal.SIGKILL)


def end_descendants(process: int) -> None:
    """Such as the pool of joblib. They get SIGTERM, which leaves a pool's resource tracker time to clean up."""
    with suppress(psutil.Error):
        for descendant in psutil.Process(process).children(recursive=True):
            with suppress(psutil.Error):
                descendant.terminate()


def kill_with_descendants(process: int) -> None:
    end_descendants(process)
    with suppress(psutil.Error):
        psutil.Process(process).kill()
