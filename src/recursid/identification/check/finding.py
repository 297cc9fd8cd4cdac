"""One thing that is wrong, and the words for where. Each text names the cause, the rows and a remedy."""

from collections.abc import Iterable
from typing import NamedTuple

from recursid.data.record import Record
from recursid.data.stretches import Stretch

Rows = tuple[Stretch, ...]

# A warning lists no more than these.
_MOST_PLACES = 8
_MOST_PHRASES = 4


class Finding(NamedTuple):
    kind: str
    text: str
    doubts_model: bool = True
    rows: Rows = ()
    unknown: tuple[tuple[int, int], ...] = ()  # Each input and output between which it voids the intervals


def rows_of(record: Record, stretches: Iterable[Stretch]) -> Rows:
    """Stretches of the record's samples as rows of its log, which is how `--exclude` takes them."""
    offset = record.first_row
    return tuple((offset + first, offset + last) for first, last in stretches)


def single_rows_of(record: Record, samples: Iterable[int]) -> Rows:
    return rows_of(record, [(sample, sample) for sample in samples])


def listed(rows: Rows) -> str:
    """Such as "rows 3, 40-45 and 2 more places"."""
    places = [str(first) if first == last else f"{first}-{last}" for first, last in rows]
    if len(rows) == 1 and rows[0][0] == rows[0][1]:
        return f"row {places[0]}"
    text = "rows " + ", ".join(places[:_MOST_PLACES])
    if len(places) > _MOST_PLACES:
        text += f" and {len(places) - _MOST_PLACES} more places"
    return text


def some_of(phrases: list[str]) -> str:
    text = ", ".join(phrases[:_MOST_PHRASES])
    if len(phrases) > _MOST_PHRASES:
        text += f", and {len(phrases) - _MOST_PHRASES} more"
    return text
