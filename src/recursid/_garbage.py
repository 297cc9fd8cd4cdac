"""Spares a command the work of Python's garbage collector. Its imports make many objects, and little garbage."""

import atexit
import gc

_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # Python 3.11 has 700.


def collect_seldom() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.unregister(gc.freeze)  # A worker calls this for each job.
    atexit.register(gc.freeze)  # Or Python would go through all objects again as it exits.
