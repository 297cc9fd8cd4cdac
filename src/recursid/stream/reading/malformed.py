"""The fault of one line."""

from recursid.data.formats.cells import LONGEST_SHOWN


class Malformed(Exception):
    """The line is reported and passed over. The message is the reason."""


def bad_cell(cell: object, column: str, fault: str) -> Malformed:
    return Malformed(f"{str(cell)[:LONGEST_SHOWN]!r} in column {column!r} {fault}")
