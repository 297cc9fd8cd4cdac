"""What the package offers, read from its source text, since importing an estimator takes a second."""

import ast
import re
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parent

# Each public name, and its module
PUBLIC = {
    name.name: str(line.module)
    for line in ast.parse((_PACKAGE / "__init__.pyi").read_text("utf-8")).body
    if isinstance(line, ast.ImportFrom)
    for name in line.names
}


def public(name: str) -> Any:
    return getattr(import_module(PUBLIC[name]), name)


@cache
def methods() -> dict[str, str]:
    """Each name that `recursid identify --method` takes, and the class that has it in its `method_names`."""
    found: dict[str, str] = {}
    for name, module in PUBLIC.items():
        if module.startswith("recursid.estimators."):
            path = _PACKAGE.parent.joinpath(*module.split("."))
            source = (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_text("utf-8")
            if declared := re.search(r"^    method_names = (.*)$", source, re.MULTILINE):
                found |= dict.fromkeys(ast.literal_eval(declared[1]), name)
    return dict(sorted(found.items()))
