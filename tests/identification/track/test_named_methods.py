"""`--method` and `--resume`, where an estimator's own model is handed over."""

import json
from pathlib import Path

import numpy as np
import pytest
from command import U, Y, identify, log, predictions
from zoo import simulate

import recursid as r
from recursid._registry import methods as method_names
from recursid.identification.track.methods import make_estimator
from recursid.identification.track.online import run_online


def test_resuming_equals_one_long_record(first_run, tmp_path):
    assert identify(log(tmp_path / "b.csv", U[400:], Y[400:]), tmp_path, "--resume", first_run / "estimator.json") == 0
    np.testing.assert_array_equal(predictions(tmp_path)["y_predicted"], r.AdaptiveARMAX(2).run(U, Y).prediction[400:])


def test_a_folder_of_format_1_can_be_resumed(tmp_path):
    folder = Path(__file__).parents[2] / "samples/saved/v1/identified"
    assert identify(log(tmp_path / "b.csv", U[400:], Y[400:]), tmp_path, "--resume", folder) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["method"], summary["degree"], summary["resumed_after"]) == ("arx", 2, 400)
    assert summary["fit"]["one_step"] > 95


def test_resuming_refuses_what_does_not_fit(first_run, tmp_path, capsys):
    path = log(tmp_path / "b.csv")
    assert identify(path, tmp_path, "--resume", first_run, "--degree", 3) == 2
    assert identify(path, tmp_path, "--resume", first_run, names=("y", "u")) == 2
    assert capsys.readouterr().err.count("cannot change the degree") == 1


@pytest.mark.parametrize("method", method_names())
def test_every_method_copes_with_gaps_and_small_units(method):
    u, y = 1e-3 * U[:, None], 1e-3 * Y[:, None]
    y[[20, 400, 401]], u[450] = np.nan, np.nan
    predicted = run_online(make_estimator(method, 2, u[:300], y[:300], 1.0), u, y).predictions.mean
    fit = r.fit(y[300:], predicted[300:])
    last_value = r.fit(y[300:], r.Persistence(n_inputs=0).run(None, y).prediction[300:])
    assert fit == last_value if method == "persistence" else fit > 85


@pytest.mark.parametrize(
    ("u", "y", "degree", "warning"),
    [
        (*simulate(600, u=np.ones(600)), 2, "Poor excitation"),
        (U, r.ARMAX([1.01], [1], noise_gain=0.1).simulate(U, U[::-1])[:, 0], 1, "Unstable model"),
        (U, np.where(np.arange(600) < 200, Y, 1), 2, "No fit"),
        (U, Y, 1, "depend on earlier errors"),
        (U, np.roll(Y, 8), 2, "depend on the inputs"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_warnings_about_a_named_method(u, y, degree, warning):
    assert any(warning in each for each in r.identify(u, y, degree=degree, method="arx").warnings)
