"""The wanted values of one line of JSON. A name such as payload.u reaches into nested objects and lists."""

import json
from typing import Any

from recursid.data.formats.column_names import MOST_LISTED
from recursid.stream.reading.malformed import Malformed
from recursid.stream.request import Columns

_ABSENT = object()


class JsonCells:
    """A line may lack a key, as it does if each signal is sent when it changes."""

    def __init__(self, columns: Columns, are_known: bool) -> None:
        """`are_known` says that an earlier run has found these keys."""
        self.lines = 0
        self._wanted = columns.wanted
        self._n_signals = len(columns.signals)
        self._unseen = [] if are_known else list(self._wanted)
        self._example: dict[str, Any] = {}

    @property
    def lacks_a_key(self) -> bool:
        return bool(self._unseen)

    def take(self, line: str) -> list[Any]:
        try:
            entry = json.loads(line)
        except (ValueError, RecursionError) as error:
            raise Malformed(f"it is not JSON: {getattr(error, 'msg', 'it is too deep or too large')}") from None
        self.lines += 1
        cells = [entry[name] if name in entry else _nested(entry, name) for name in self._wanted]
        if self._unseen:
            self._note_keys(entry, cells)
        if _ABSENT not in cells:
            return cells

        for name, cell in zip(self._wanted[self._n_signals :], cells[self._n_signals :], strict=True):
            if cell is _ABSENT:
                raise Malformed(f"it has no key {name!r}")
        if cells.count(_ABSENT) == self._n_signals:
            raise Malformed("it has none of the inputs and outputs")
        return [None if cell is _ABSENT else cell for cell in cells]

    def check_found(self) -> None:
        """At the end of the stream, or when no more keys are to be expected."""
        if self._unseen:
            keys = ", ".join(map(repr, _paths(self._example)[:MOST_LISTED]))
            raise ValueError(f"none of {self.lines} lines has the key {self._unseen[0]!r}; the last has {keys}")

    def _note_keys(self, entry: dict[str, Any], cells: list[Any]) -> None:
        found = [name for name, cell in zip(self._wanted, cells, strict=True) if cell is not _ABSENT]
        self._unseen = [name for name in self._unseen if name not in found]
        self._example = entry


def _nested(entry: Any, path: str) -> Any:
    for key in path.split("."):
        if isinstance(entry, dict) and key in entry:
            entry = entry[key]
        elif isinstance(entry, list) and key.isdecimal() and int(key) < len(entry):
            entry = entry[int(key)]
        else:
            return _ABSENT
    return entry


def _paths(entry: dict[str, Any]) -> list[str]:
    """Two levels deep."""
    paths = []
    for key, value in entry.items():
        paths += [f"{key}.{inner}" for inner in value] if isinstance(value, dict) else [key]
    return paths
