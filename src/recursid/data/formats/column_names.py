"""Finds the column that the user means, by its name or by its number."""

import re
import unicodedata
from collections.abc import Callable, Sequence

Wanted = str | int  # A column's name, or its number from 1

_UNIT_IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]$")

# How much an error message lists
MOST_LISTED = 100
_LONGEST_LISTED_NAME = 60


class NoSuchColumn(ValueError):
    """No column has the name. It may yet be the name of a signal in the long format."""


def locate(names: Sequence[str], wanted: Wanted) -> int:
    """The column's index. A name comes before a number. `names` has "" for a column without one."""
    found = matches(names, wanted) if isinstance(wanted, str) else []
    if len(found) > 1:
        numbers = " and ".join(str(index + 1) for index in found)
        raise ValueError(f"columns {numbers} are both called {wanted!r}; give the number of the one you mean")
    if found:
        return found[0]
    if is_position(wanted):
        number = int(_without_prefix(str(wanted)))
        if 1 <= number <= len(names):
            return number - 1
    raise NoSuchColumn(f"there is no column {wanted!r}; {_choices(names)}")


def matches(names: Sequence[str], wanted: str) -> list[int]:
    """The columns of that exact name; failing that, in any letter case; failing that, followed by a unit."""
    return (
        _equal(names, str, wanted)
        or _equal(names, _folded, _folded(wanted))
        or _equal(names, _without_unit, _folded(wanted))
    )


def is_position(wanted: Wanted) -> bool:
    """Whether it is written like 3, "3" or "column_3"."""
    return not isinstance(wanted, str) or _without_prefix(wanted).isdecimal()


def unit_of(name: str, stated: str) -> str | None:
    """What the row of units has `stated`, or else what stands in brackets at the end of the name."""
    bracketed = _UNIT_IN_BRACKETS.search(stated or name)
    unit = bracketed[1] if bracketed else stated
    return unit.strip() or None


def _without_prefix(wanted: str) -> str:
    return wanted.strip().removeprefix("column_")


def _equal(names: Sequence[str], simplified: Callable[[str], str], target: str) -> list[int]:
    return [index for index, name in enumerate(names) if name and simplified(name) == target]


def _folded(name: str) -> str:
    """In lower case, with single spaces, and with one spelling of such signs as µ."""
    lower = unicodedata.normalize("NFKC", name).casefold()
    return " ".join(lower.split())


def _without_unit(name: str) -> str:
    return re.sub(r"\s*[(\[].*[)\]]$", "", _folded(name))


def _choices(names: Sequence[str]) -> str:
    listed = []
    for number, name in enumerate(names[:MOST_LISTED], 1):
        if name:
            listed.append(f"{number} {name[:_LONGEST_LISTED_NAME]!r}")
    if not listed:
        return f"there is no header, so give a number from 1 to {len(names)}"
    return "the columns are " + ", ".join(listed)
