"""How far a stream has been read. If it is fed again from its start, exactly those lines are passed over.

Stamps could not do that: a stream may have none, and its time may start again.
"""

import zlib
from collections import deque
from dataclasses import dataclass, field

_MOST_CHECKPOINTS = 1024
_MOST_UNPROVEN = 100_000  # Lines, which is the spacing of the checkpoints in a stream of 50 to 100 million


@dataclass
class Position:
    lines: int = 0
    checksum: int = 0  # The CRC-32 of those lines
    first_row: int | None = None  # Its line
    checkpoints: list[int] = field(default_factory=list)  # The checksum after that line, and at each spacing from there
    spacing: int = 1
    unfinished: str | None = None  # A further line, which was taken though it had no line end

    def advance(self, line: str) -> None:
        self.lines += 1
        self.checksum = zlib.crc32(line.encode(errors="replace") + b"\n", self.checksum)
        if self.first_row is not None and self.lines == self.first_row + self.spacing * len(self.checkpoints):
            self.checkpoints.append(self.checksum)
            if len(self.checkpoints) > _MOST_CHECKPOINTS:
                self.checkpoints = self.checkpoints[::2]
                self.spacing *= 2

    def checksum_after(self, lines: int) -> int | None:
        """None if it is not kept."""
        if lines == self.lines:
            return self.checksum
        if self.first_row is None or lines < self.first_row:
            return None
        index, rest = divmod(lines - self.first_row, self.spacing)
        return None if rest else self.checkpoints[index]


class CatchUp:
    """Compares the lines of a new stream with a saved position, until they reach it or prove to be others."""

    def __init__(self, saved: Position) -> None:
        self.position = Position(first_row=saved.first_row)
        self.proven = 0  # Lines
        self.unproven: deque[str] = deque(maxlen=_MOST_UNPROVEN)  # Those since
        self._saved = saved

    def take(self, line: str) -> bool | None:
        """True if the stream has caught up, False if it is another, and None if that is not known yet."""
        position = self.position
        position.advance(line)
        self.unproven.append(line)
        expected = self._saved.checksum_after(position.lines)
        if expected is None:
            return None
        if expected != position.checksum:
            return False
        self.proven = position.lines
        self.unproven.clear()
        return True if position.lines == self._saved.lines else None
