"""Keeps users' text as text, in each format that would otherwise act on it."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from recursid._files import replacing

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"${character}$" for character in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "λ": r"$\lambda$",
    "µ": r"$\mu$",
    "–": "--",
    "∞": r"$\infty$",
}


def markdown(text: str) -> str:
    return re.sub(r"([\\`*|<>&]|\](?=\()|\b_|_\b)", r"\\\1", " ".join(text.splitlines()))


def latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


def spreadsheet(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return value if re.fullmatch(r"-[\d.]+(e[+-]?\d+)?", value) else "'" + value
    return value


def write_csv(table: pd.DataFrame, path: Path, float_format: str | None = None) -> None:
    safe = table.rename(columns=spreadsheet)
    for name in safe.select_dtypes(["object", "string"]):
        safe[name] = safe[name].map({value: spreadsheet(value) for value in safe[name].unique()})
    with replacing(path) as scratch:
        safe.to_csv(scratch, index=False, float_format=float_format, lineterminator="\n")
