"""What one cell of text is: a number as people write it, a word for a gap, or other text."""

import re

LONGEST_SHOWN = 40  # Characters of a cell in a message

# These become gaps without a note. #NV is the #N/A of a German spreadsheet.
EMPTY = frozenset({"", "nan", "-nan", "#n/a", "n/a", "na", "<na>", "null", "none", "#nv"})

# What historians, home automation and spreadsheets write for a value that they lack
STATUS = (
    r"unavailable|unknown|offline|invalid|missing|error|err|no ?data|no result|no value|not connect(ed)?|disconnected"
    r"|bad\b.*|i/o timeout|time ?out|comm fail(ure)?|calc failed|scan off|shutdown|pt created|configure|intf shut"
    r"|(over|under) ?(range|load|flow)|-{1,5}|\?+|#[a-z/0]+[!?]|#{2,}|\[-?[0-9]+\] .*"
)
SWITCH = {"on": "1", "off": "0", "open": "1", "closed": "0"}

PLAIN_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"  # As the user types one in an option

# By the decimal mark, what may stand between thousands: the other mark, an apostrophe or a space
THOUSANDS = {".": ",'’ \u00a0\u202f", ",": ".'’ \u00a0\u202f"}
RESPELLINGS = {",": ".", "−": "-", "d": "e", "D": "e"}  # Fortran writes D for the exponent of a double.


def _number_pattern(mark: str) -> str:
    """A regular expression for a number with this decimal mark."""
    sign = "[-+−]?"
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{THOUSANDS[mark]}][0-9]{{3}})+"
    whole = f"(?:[0-9]+|{grouped})"
    fraction = f"[{mark}][0-9]+"
    ending = f"{fraction}|[.]" if mark == "." else fraction  # "5." is a number, and "5," is not.
    exponent = f"(?:[eEdD]{sign}[0-9]+)?"
    return f"{sign}(?:{whole}(?:{ending})?|{fraction}){exponent}"


NUMBER_PATTERNS = {mark: _number_pattern(mark) for mark in ".,"}
_ANY_NUMBER = re.compile("|".join(NUMBER_PATTERNS.values()))


def is_number(cell: str) -> bool:
    return _ANY_NUMBER.fullmatch(cell) is not None


def is_text(cell: str) -> bool:
    """Neither empty nor a number."""
    return cell.lower() not in EMPTY and not is_number(cell)


def is_status(cell: str) -> bool:
    return re.fullmatch(STATUS, cell.lower()) is not None
