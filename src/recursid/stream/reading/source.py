"""The bytes of a stream, as they come. An empty piece says that none have come for a moment."""

import os
import select
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from io import FileIO
from pathlib import Path

if sys.platform == "linux":
    import fcntl

PIECE = 2**16  # Bytes
LARGE_PIECE = 2**20
_MOMENT = 0.1  # Seconds
_TAIL = 256  # So many of the last bytes must stay in a followed file, or it was written anew.

Pieces = Iterator[bytes]


def files(source: str, follow: bool, size: int = PIECE) -> Iterator[Pieces]:
    """One file, or each in turn that has the followed name. "-" is the standard input. Pieces are up to `size`."""
    if source == "-":
        yield _to_the_end(sys.stdin.fileno(), size)
        return
    while True:
        with FileIO(source) as file:
            is_followed = follow and stat.S_ISREG(os.fstat(file.fileno()).st_mode)
            yield _until_replaced(file, Path(source), size) if is_followed else _to_the_end(file.fileno(), size)
        if not is_followed:
            return


def _to_the_end(descriptor: int, size: int) -> Pieces:
    if sys.platform == "linux":
        with suppress(OSError):  # It is no pipe, or may not grow.
            fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, size)
    while True:
        if not _is_ready(descriptor):
            yield b""
        elif piece := os.read(descriptor, size):
            yield piece
        else:
            return


def _is_ready(descriptor: int) -> bool:
    if sys.platform == "win32":  # There only sockets can be asked, so the read waits.
        return True
    ready, _, _ = select.select([descriptor], [], [], _MOMENT)
    return bool(ready)


def _until_replaced(file: FileIO, path: Path, size: int) -> Pieces:
    tail = b""
    while True:
        has_successor = _has_successor(file, path)  # Asked first, so that the file's last rows are not missed
        file.seek(-len(tail), os.SEEK_CUR)
        piece = file.read(len(tail) + size)
        if not piece.startswith(tail):
            return
        new = piece[len(tail) :]
        tail = piece[-_TAIL:]
        if not new:
            if has_successor:
                return
            time.sleep(_MOMENT)
        yield new


def _has_successor(file: FileIO, path: Path) -> bool:
    """A logger goes on with the old file until it is told of the new one, so that must have been written to."""
    try:
        named = path.stat()
    except FileNotFoundError:
        return False
    return named.st_size > 0 and not os.path.samestat(named, os.fstat(file.fileno()))
