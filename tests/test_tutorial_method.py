"""The tutorial and the guide on adding a method run as they are written, and print what they show.

A Python or YAML block is a file, named by the comment in its first line. A text block that directly follows a shell
block is the output of that block.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

DOCS = Path(__file__).parents[1] / "docs"
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.DOTALL | re.MULTILINE)
NUMBER = re.compile(r"([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
TIMING = "µs per sample"

# The commands use this interpreter. A study takes one core, which changes no result and leaves room for other tests.
SHELL = f"""
python() {{ {shlex.quote(sys.executable)} "$@"; }}
recursid() {{ if [ "$1" = run ]; then set -- "$@" --cores 1; fi; python -m recursid "$@"; }}
"""


def follow(page, folder):
    """Do in `folder` what the page says, in its order. Returns how many outputs were compared."""
    compared = 0
    for language, body, shown in BLOCK.findall((DOCS / page).read_text("utf-8")):
        if language in ("python", "yaml"):
            assert body.startswith("# mine/"), f"a block does not name its file:\n{body}"
            file = folder / body.split()[1]
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(body, "utf-8")
        elif language == "sh":
            command = ["sh", "-ec", SHELL + body]
            done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
            assert done.returncode == 0, body + done.stdout + done.stderr
            if shown:
                assert_shows(done.stdout, shown)
                compared += 1
    return compared


def assert_shows(printed, shown):
    """The words must be the same. A number may be off by 0.5 %, or by one in the last digit of a decimal."""
    actual, expected = (NUMBER.split(without_timings(text)) for text in (printed, shown))
    assert actual[::2] == expected[::2], printed
    for value, on_page in zip(actual[1::2], expected[1::2], strict=True):
        decimals = re.fullmatch(r".*\.(\d+)", on_page)
        rounding = 1.01 * 10.0 ** -len(decimals[1]) if decimals else 0
        assert float(value) == pytest.approx(float(on_page), rel=0.005, abs=rounding), printed


def without_timings(text):
    rows = [line.split(" | ") for line in text.splitlines()]
    if rows and TIMING in rows[0]:
        column = rows[0].index(TIMING)
        rows = [row[:column] + row[column + 1 :] for row in rows]
    return "\n".join(" | ".join(row) for row in rows)


def difference(summary, scenario, method):
    """The ends of the interval of the method's difference from the reference."""
    row = re.search(rf"^## {scenario},.*?^\| {method} \|[^\n]*\[(\S+), (\S+)\] \|$", summary, re.DOTALL | re.MULTILINE)
    return float(row[1]), float(row[2])


def test_the_tutorial_prints_what_it_shows(tmp_path):
    assert follow("tutorial-method.md", tmp_path) == 4
    results = tmp_path / "results/contest"
    assert (results / "ranking.png").exists() and (results / "summary.png").exists()
    summary = (results / "summary.md").read_text("utf-8")
    for scenario in ("two_tanks", "resonant"):  # The page says this of the tables that it does not show.
        assert difference(summary, scenario, "armax_forgetting")[1] < 0


def test_the_guide_prints_what_it_shows_and_its_files_join_the_leaderboard(tmp_path):
    assert follow("adding-a-method.md", tmp_path) == 1
    ranking = (tmp_path / "trial/results/leaderboard/ranking.md").read_text("utf-8")
    for name in ("Exponential smoothing", "Batch ARX", "Motor", "Rig"):
        assert f"| {name} |" in ranking
    assert "it takes one input and one output" in (tmp_path / "trial/results/leaderboard/summary.md").read_text("utf-8")
