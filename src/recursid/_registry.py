"""What the package offers, by name, since importing an estimator takes a second."""

import ast
from importlib import import_module
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parent

# Each public name and its module, from the stub that type checkers read too
PUBLIC = {
    name.name: str(line.module)
    for line in ast.parse((_PACKAGE / "__init__.pyi").read_text("utf-8")).body
    if isinstance(line, ast.ImportFrom)
    for name in line.names
}

# Each name that `recursid identify --method` takes, and the public class that has it in its `method_names`
_METHODS = {
    "adaptive": "AdaptiveARMAX",
    "armax": "RecursiveARMAX",
    "arx": "RecursiveARX",
    "box_jenkins": "RecursiveBJ",
    "characteristic": "CharacteristicFilter",
    "cva": "Subspace",
    "moesp": "Subspace",
    "n4sid": "Subspace",
    "oe": "RecursiveOE",
    "persistence": "Persistence",
    "peterka": "PeterkaFilter",
    "rpbsid": "RPBSID",
    "ssarx": "SSARX",
}


def public(name: str) -> Any:
    return getattr(import_module(PUBLIC[name]), name)


def methods() -> dict[str, str]:
    return dict(_METHODS)
