"""Reads the examples of a page. A text block that directly follows another block is what that block prints."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.DOTALL | re.MULTILINE)
NUMBER = re.compile(r"((?<!\w)[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
TIMING = "µs per sample"
OMISSION = "..."


def examples(page):
    """The language, the text and the shown output of each block."""
    return BLOCK.findall((ROOT / page).read_text("utf-8"))


def assert_shows(printed, shown):
    """The words must be the same. A number may be off by 0.01 %, or by one in the last digit of a decimal."""
    kept = "\n".join(without_omitted(printed.splitlines(), shown.splitlines()))
    actual = NUMBER.split(without_timings(kept))
    expected = NUMBER.split(without_timings(shown))
    assert [text.split() for text in actual[::2]] == [text.split() for text in expected[::2]], printed
    for value, on_page in zip(actual[1::2], expected[1::2], strict=True):
        decimals = re.fullmatch(r".*\.(\d+)", on_page)
        rounding = 1.01 * 10.0 ** -len(decimals[1]) if decimals else 0
        assert float(value) == pytest.approx(float(on_page), rel=1e-4, abs=rounding), printed


def without_omitted(printed, shown):
    """One line of the page may stand for any number of printed ones."""
    if OMISSION not in shown:
        return printed
    before = shown.index(OMISSION)
    after = len(shown) - before - 1
    return [*printed[:before], OMISSION, *printed[len(printed) - after :]]


def without_timings(text):
    rows = [line.split(" | ") for line in text.splitlines()]
    if rows and TIMING in rows[0]:
        column = rows[0].index(TIMING)
        rows = [row[:column] + row[column + 1 :] for row in rows]
    return "\n".join(" | ".join(row) for row in rows)
