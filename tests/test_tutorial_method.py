"""The pages on adding a method and on studies run as they are written, and print what they show.

A Python or YAML block is a file, named by the comment in its first line.
"""

import re
import shlex
import subprocess
import sys

import pytest
from manual import ROOT, assert_shows, examples

pytestmark = pytest.mark.slow

# The commands use this interpreter. A study takes one core, which changes no result and leaves room for other tests.
SHELL = f"""
python() {{ {shlex.quote(sys.executable)} "$@"; }}
recursid() {{ if [ "$1" = run ]; then set -- "$@" --cores 1; fi; python -m recursid "$@"; }}
"""


def follow(page, folder):
    """Do in `folder` what the page says, in its order. Returns how many outputs were compared."""
    compared = 0
    for language, body, shown in examples(f"docs/{page}"):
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


def test_the_page_on_studies_shows_the_table_that_its_first_command_writes(tmp_path):
    _, command, _ = examples("docs/studies.md")[0]
    subprocess.run(["sh", "-ec", SHELL + command], cwd=tmp_path, check=True)
    written = (tmp_path / "trial/results/paper/summary.md").read_text("utf-8")
    shown = (ROOT / "docs/studies.md").read_text("utf-8")
    assert_shows(first_table(written), first_table(shown))


def first_table(page):
    return re.search(r"(^\|.*\n)+", page, re.MULTILINE)[0]
