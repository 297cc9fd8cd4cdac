"""The files that `recursid identify` writes."""

import json
from pathlib import Path

import pandas as pd
import pytest
from zoo import simulate

from recursid.cli import main

U, Y = simulate(600)


def log(path, u=U, y=Y, names=("u", "y")):
    pd.DataFrame(dict(zip(names, (u, y), strict=True))).to_csv(path, index=False)
    return path


def identify(path, out, *options, names=("u", "y")):
    return main(
        ["identify", str(path), "--input", names[0], "--output", names[1], "--out", str(out), *map(str, options)]
    )


def predictions(out):
    return pd.read_csv(out / "predictions.csv")


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    out = tmp_path_factory.mktemp("first")
    assert identify(log(out / "log.csv", U[:400], Y[:400]), out, "--compare") == 0
    return out


@pytest.mark.parametrize("names", [("=1+1", "<script>x</script>"), (r"_$\nonsense$", "=1+1")])
def test_names_stay_text(tmp_path, names):
    assert identify(log(tmp_path / "log.csv", names=names), tmp_path, "--degree", 2, names=names) == 0
    page, columns = (tmp_path / "report.html").read_text(), predictions(tmp_path).columns
    assert "<script" not in page and names[1].replace("<", "&lt;").replace(">", "&gt;") in page
    assert "'=1+1" in columns and not any(name.startswith("=") for name in columns)


def test_the_released_keys_of_the_summary_remain(first_run):
    released = json.loads((Path(__file__).parents[2] / "samples/saved/v1/identified/summary.json").read_text())
    assert set(released) <= set(json.loads((first_run / "summary.json").read_text()))
