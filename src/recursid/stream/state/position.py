"""How far a stream has been read. If it is fed again from its start, exactly those lines are passed over.

Stamps could not do that: a stream may have none, and its time may start again.
"""

import zlib
from collections import deque
from dataclasses import dataclass, field

_MOST_HELD = 10_000  # Lines


@dataclass
class Position:
    lines: int = 0
    checksum: int = 0  # The CRC-32 of those lines
    first_row: int | None = None  # Its line
    checkpoints: list[int] = field(default_factory=list)  # The checksum after 1, 2, 4, ... lines from that one on

    def advance(self, line: str) -> bool:
        """Returns whether this is a checkpoint."""
        self.lines += 1
        self.checksum = zlib.crc32(line.encode(errors="replace") + b"\n", self.checksum)
        if self.first_row is None or self.lines != self.first_row + 2 ** len(self.checkpoints) - 1:
            return False
        self.checkpoints.append(self.checksum)
        return True


class CatchUp:
    """Compares the lines of a new stream with a saved position, until they reach it or prove to be others."""

    def __init__(self, saved: Position) -> None:
        self.position = Position(first_row=saved.first_row)
        self.unproven: deque[str] = deque(maxlen=_MOST_HELD)  # The lines since the last checkpoint that agreed
        self._saved = saved

    def take(self, line: str) -> bool | None:
        """True if the stream has caught up, False if it is another, and None if that is not known yet."""
        position = self.position
        self.unproven.append(line)
        is_checkpoint = position.advance(line)
        if position.lines == self._saved.lines:
            return position.checksum == self._saved.checksum
        if is_checkpoint:
            if position.checkpoints != self._saved.checkpoints[: len(position.checkpoints)]:
                return False
            self.unproven.clear()
        return None
