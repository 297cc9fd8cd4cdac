import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from command import U, Y, identify, log, predictions
from zoo import PLANT, simulate

import recursid as r
from recursid.cli import main
from recursid.scores.residuals import correlations


def test_it_finds_the_degree_and_the_plant_with_no_settings(first_run):
    summary, table = json.loads((first_run / "summary.json").read_text()), predictions(first_run)
    assert (summary["method"], summary["estimator_degree"], summary["warnings"]) == ("adaptive", 2, [])
    assert (summary["final_model"], summary["degree"]) == ("batch", 2)
    np.testing.assert_array_equal(table["y_predicted"], r.AdaptiveARMAX(2).run(U[:400], Y[:400]).prediction)
    assert summary["fit"]["one_step"] == r.fit(Y[200:400], table["y_predicted"][200:])
    assert summary["fit"]["last_value"] == r.fit(Y[200:400], Y[199:399])
    model = r.load(first_run / "model.json")
    np.testing.assert_allclose(model.parameters, PLANT.parameters, atol=0.03)
    assert summary["fit"]["free_run"] == pytest.approx(r.fit(Y[200:400], model.simulate(U[:400])[200:]), abs=0.1)
    assert 0.9 < table["y"].between(table["y_lower"], table["y_upper"])[200:].mean() < 0.99
    assert len(summary["comparison"]) == 9 and min(each["one_step"] for each in summary["comparison"].values()) > 90


BAD = {
    "the file is empty": lambda path: path.write_bytes(b""),
    "too few rows": lambda path: log(path, U[:9], Y[:9]),
    "is constant": lambda path: log(path, U, 0 * Y),
    "holds no numbers": lambda path: log(path, U, np.nan * Y),
    "line 302: 'off' in column 'y' is not a number": lambda path: log(path, U, [*Y[:300], "off", *Y[301:]]),
    "binary": lambda path: path.write_bytes(np.random.default_rng(0).bytes(5000)),
    "No such file": lambda path: None,
}


@pytest.mark.parametrize("message", BAD)
def test_a_bad_file_is_one_line_and_leaves_earlier_output(first_run, tmp_path, capsys, message):
    before = {path: path.read_bytes() for path in first_run.iterdir()}
    BAD[message](tmp_path / "bad.csv")
    assert identify(tmp_path / "bad.csv", first_run) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and "bad.csv" in line
    assert {path: path.read_bytes() for path in first_run.iterdir()} == before


def test_a_size_past_the_limit_is_refused_before_the_file_is_read(tmp_path, capsys):
    assert identify(tmp_path / "absent.csv", tmp_path, "--degree", 21) == 2
    assert identify(tmp_path / "absent.csv", tmp_path, "--input", *range(1, 13)) == 2
    assert capsys.readouterr().err.count("the limit is") == 2


def test_a_time_series_with_dates(tmp_path):
    log(tmp_path / "log.csv", pd.date_range("2024-01-01", periods=600, freq="5s"), Y, ("when", "y"))
    assert main(["identify", str(tmp_path / "log.csv"), "--time", "when", "--output", "y", "--out", str(tmp_path)]) == 0
    assert r.load(tmp_path / "model.json").sample_time == 5
    assert pd.Timestamp(predictions(tmp_path)["when"][12]) == pd.Timestamp("2024-01-01 00:01")


def test_correlations_agree_with_statsmodels():
    from statsmodels.tsa.stattools import acf, ccf

    found = correlations(Y[:, None], U[:, None])
    np.testing.assert_allclose(found.own[0], acf(Y, nlags=25)[1:], atol=1e-12)
    np.testing.assert_allclose(found.with_inputs[0, 0], ccf(Y, U, adjusted=False)[:26], atol=1e-12)


def test_the_library_and_the_help_load_nothing_heavy():
    code = "import sys, recursid, recursid.cli; assert 'numpy' not in sys.modules\n"
    code += "recursid.AdaptiveARMAX(2); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"hydra", "mlflow", "snakemake", "sippy_unipi", "pandas", "matplotlib"} & set(loaded)


def test_a_change_and_a_bad_value_are_named():
    u, y = simulate(2000)
    y[1200:], y[[700, 701, 1500]] = 1.5 * y[1200:], -9999
    summary = r.identify(u, y, degree=2, method="adaptive").summary
    assert len(summary["changes"]) == 1 and 1200 <= summary["changes"][0] < 1400 and summary["fit"]["one_step"] > 90
    assert any("left out: rows 700-701" in note for note in summary["notes"])


def test_a_second_log_is_scored_and_a_different_plant_is_named(tmp_path):
    first, same = log(tmp_path / "a.csv", U[:300], Y[:300]), log(tmp_path / "b.csv", U[300:], Y[300:] + 7)
    assert identify(first, tmp_path, "--validate", same, "--delay", 0) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["validation"]["other"]["fit"] > 90 and summary["warnings"] == []
    assert "The second log" in (tmp_path / "report.html").read_text()
    other = r.identify(U[:300], Y[:300], validate=(U[300:], -Y[300:]))
    assert other.summary["validation"]["other"]["fit"] < -50 and "Poor validation" in other.warnings[0]
