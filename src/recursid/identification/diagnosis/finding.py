"""One thing that is wrong, and the words for where."""

from collections.abc import Iterable
from typing import NamedTuple

from recursid.data.record import Record

Rows = tuple[tuple[int, int], ...]  # The first and the last of each stretch


class Finding(NamedTuple):
    kind: str
    text: str
    doubts_model: bool = True
    rows: Rows = ()


def in_log(record: Record, runs: Iterable[tuple[int, int]]) -> Rows:
    """Stretches of the record's samples as rows of its log, which is how `--exclude` takes them."""
    return tuple((record.first_row + first, record.first_row + last) for first, last in runs)


def listed(runs: Rows, most: int = 8) -> str:
    """Such as "rows 3, 40-45 and 2 more places"."""
    text = ", ".join(f"{first}-{last}" if last > first else str(first) for first, last in runs[:most])
    word = "row" if len(runs) == 1 and runs[0][0] == runs[0][1] else "rows"
    return f"{word} {text}" + (f" and {len(runs) - most} more places" if len(runs) > most else "")
