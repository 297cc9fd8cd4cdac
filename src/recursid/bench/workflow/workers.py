"""Processes that are forked from `recursid run`, so that each import and each kernel is loaded once.

Snakemake still decides what runs and when. A job's command is a small client, which waits for a worker to do it.
"""

import faulthandler
import os
import signal
import socket
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing import Pipe
from pathlib import Path
from typing import NoReturn, TypeVar

from threadpoolctl import threadpool_limits

from recursid.bench.processes import die_with_parent, end_descendants
from recursid.bench.workflow import job

AVAILABLE = sys.platform == "linux"  # Elsewhere, forking after NumPy has loaded is not safe.
_STANDARD_ERROR = 2

Result = TypeVar("Result")


def forked(work: Callable[[], object], folder: Path, errors: int) -> int:
    """A process that does `work` in `folder`, writes to `errors`, and cannot outlive this one."""
    parent = os.getpid()
    sys.stdout.flush()
    sys.stderr.flush()
    if child := os.fork():
        return child
    status = 1
    try:
        die_with_parent()
        if os.getppid() == parent:
            os.chdir(folder)
            os.dup2(errors, 2)
            sys.stderr = open(2, "w", buffering=1, encoding="utf-8", errors="replace", closefd=False)  # noqa: SIM115
            status = _status_of(work)
    finally:
        os._exit(status)


def apart(work: Callable[[], Result]) -> Result:
    """The result of `work`, from a process of its own if workers can be forked from this one.

    A user's code may start threads, as JAX does. A fork has none of them, and waits for ever for a lock that one held.
    """
    if not AVAILABLE:
        return work()
    receiving, sending = Pipe(duplex=False)

    def answer() -> None:
        try:
            result: Result | ValueError = work()
        except (ValueError, OSError) as error:
            result = ValueError(str(error))  # The error's own class may be the user's, which must not be imported.
        sys.stdout.flush()
        sending.send(result)

    with receiving:
        with sending:
            child = forked(answer, Path(), _STANDARD_ERROR)
        try:
            result = receiving.recv()
        except EOFError:
            raise ChildProcessError("building a method or a plant failed, so nothing was run") from None
        finally:
            end(child)
    if isinstance(result, ValueError):
        raise result
    return result


def end(process: int) -> None:
    with suppress(ChildProcessError):
        if not os.waitpid(process, os.WNOHANG)[0]:
            end_descendants(process)
            os.kill(process, signal.SIGKILL)
            os.waitpid(process, 0)


def _status_of(work: Callable[[], object]) -> int:
    try:
        work()
    except SystemExit as leaving:
        if isinstance(leaving.code, int | None):
            return (leaving.code or 0) % 256
        print(leaving.code, file=sys.stderr)
        return 1
    except Exception:
        traceback.print_exc()
        return 1
    finally:
        with suppress(OSError, ValueError):
            sys.stdout.flush()
    return 0


class Pool:
    """Workers behind one socket. A client may connect before there is any.

    After a job has succeeded, its worker calls `after_job` with the job's rule, output and plan.
    """

    def __init__(self, address: Path, after_job: Callable[[str, str, str], None] | None = None) -> None:
        self.address = address
        self._after_job = after_job
        self._listener = socket.socket(socket.AF_UNIX)
        self._listener.bind(str(address))
        self._listener.listen(1024)
        self._workers: dict[int, Callable[[], int]] = {}

    def add(self, folder: Path, errors: int) -> None:
        self._start(partial(forked, self._serve, folder, errors))

    def _start(self, fork: Callable[[], int]) -> None:
        self._workers[fork()] = fork

    def _serve(self) -> NoReturn:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for Snakemake, and this ends when it does.
        threadpool_limits(1)
        faulthandler.enable(_STANDARD_ERROR)  # A crash in a method's compiled code shows where it was called.
        while True:
            with self._listener.accept()[0] as client, suppress(OSError):
                request = b""
                while not request.endswith(b"\0\0") and (more := client.recv(4096)):
                    request += more
                if request.endswith(b"\0\0"):
                    words = request[:-2].decode().split("\0")
                    client.sendall(bytes([self._do(*words)]))

    def _do(self, rule: str, output: str, plan: str) -> int:
        status = _status_of(partial(job.run, rule, output, plan))
        if status == 0 and self._after_job is not None:
            self._after_job(rule, output, plan)
        return status

    def submit(self, rule: str, output: str, plan: str) -> None:
        """Queue a job as `client.py` does, without waiting for it."""
        with socket.socket(socket.AF_UNIX) as connection, suppress(OSError):
            connection.connect(str(self.address))
            connection.sendall("\0".join([rule, output, plan]).encode() + b"\0\0")

    def replace_dead(self) -> None:
        """A user's method may crash its process. That fails its own job only."""
        for worker in list(self._workers):
            if os.waitpid(worker, os.WNOHANG)[0]:
                self._start(self._workers.pop(worker))

    def close(self) -> None:
        for worker in self._workers:
            end_descendants(worker)
            os.kill(worker, signal.SIGKILL)
            os.waitpid(worker, 0)
        self._listener.close()
