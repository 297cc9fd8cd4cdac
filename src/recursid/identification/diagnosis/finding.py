"""One thing that is wrong, and the words for where."""

from typing import NamedTuple


class Finding(NamedTuple):
    kind: str
    text: str
    doubts_model: bool = True
    rows: tuple[tuple[int, int], ...] = ()  # The first and the last of each stretch


def listed(runs: list[tuple[int, int]], most: int = 8) -> str:
    """Such as "rows 3, 40-45 and 2 more places"."""
    text = ", ".join(f"{first}-{last}" if last > first else str(first) for first, last in runs[:most])
    word = "row" if len(runs) == 1 and runs[0][0] == runs[0][1] else "rows"
    return f"{word} {text}" + (f" and {len(runs) - most} more places" if len(runs) > most else "")
