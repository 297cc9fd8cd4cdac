"""The files that `recursid identify` writes."""

import json
from pathlib import Path

import pytest
from command import identify, log, predictions


@pytest.mark.parametrize("names", [("=1+1", "<script>x</script>"), (r"_$\nonsense$", "=1+1")])
def test_names_stay_text(tmp_path, names):
    assert identify(log(tmp_path / "log.csv", names=names), tmp_path, "--degree", 2, names=names) == 0
    page, columns = (tmp_path / "report.html").read_text(), predictions(tmp_path).columns
    assert "<script" not in page and names[1].replace("<", "&lt;").replace(">", "&gt;") in page
    assert "'=1+1" in columns and not any(name.startswith("=") for name in columns)


def test_the_released_keys_of_the_summary_remain(first_run):
    released = json.loads((Path(__file__).parents[2] / "samples/saved/v1/identified/summary.json").read_text())
    assert set(released) <= set(json.loads((first_run / "summary.json").read_text()))
