import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from zoo import ESTIMATORS, PLANT, record_for

import recursid as r
from recursid.storage import documents as storage

SAMPLES = Path(__file__).parents[1] / "samples/saved/v1"
RESUME = """
import sys, pathlib, numpy as np, recursid
for path in pathlib.Path(sys.argv[1]).glob("*.json"):
    estimator, rest = recursid.load(path), np.load(path.with_suffix(".npz"))
    trace = estimator.run(rest["u"], rest["y"])
    np.savez(path.with_suffix(".npz"), prediction=trace.prediction, covariance=trace.covariance)
    estimator.save(path)
"""


def test_resuming_in_a_new_process_gives_the_same_bits(tmp_path):
    cases = [(name, cut) for name in ESTIMATORS for cut in (1, 73)]  # While the lags fill, and inside a gap
    for name, cut in cases:
        estimator = ESTIMATORS[name]()
        u, y = record_for(estimator, gaps=True)
        estimator.run(u[:cut], y[:cut])
        estimator.save(tmp_path / f"{name}{cut}.json")
        np.savez(tmp_path / f"{name}{cut}.npz", u=u[cut:], y=y[cut:])
    subprocess.run([sys.executable, "-c", RESUME, tmp_path], check=True)
    for name, cut in cases:
        estimator, resumed = ESTIMATORS[name](), np.load(tmp_path / f"{name}{cut}.npz")
        trace = estimator.run(*record_for(estimator, gaps=True))
        np.testing.assert_array_equal(resumed["prediction"], trace.prediction[cut:], name)
        np.testing.assert_array_equal(resumed["covariance"], trace.covariance[cut:], name)
        np.testing.assert_array_equal(r.load(tmp_path / f"{name}{cut}.json").parameters, estimator.parameters)


@pytest.mark.parametrize("name", json.loads((SAMPLES / "expected.json").read_text()))
def test_files_of_format_1_still_open_and_go_on(name):
    item, expected = (r.load(SAMPLES / f"{name}.json"), json.loads((SAMPLES / "expected.json").read_text())[name])
    if isinstance(item, r.Estimator):
        actual = item.run(expected["u"], expected["y"]).prediction
    else:
        actual = item.simulate(expected["u"])
    np.testing.assert_allclose(actual, expected["prediction"], rtol=1e-9)


def test_every_class_that_can_be_saved_has_a_sample():
    stored = "".join(path.read_text() for path in SAMPLES.glob("*.json"))
    assert [name for name in storage._MODULES if f'"class": "{name}"' not in stored] == []


def test_changing_an_argument_after_construction_does_not_reach_the_file(tmp_path):
    gain = np.array([0.1])
    estimator = r.CharacteristicFilter(1, noise_gain=gain)
    gain[0] = 5
    estimator.save(tmp_path / "a.json")
    assert r.load(tmp_path / "a.json").model.noise_gain == 0.1


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-40], "damaged, or is not JSON"),
        (lambda text: "[1]", "not a saved recursid"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "version 2, newer than 1"),
        (lambda text: text.replace("1.5", "1.6"), "checksum"),
    ],
)
def test_a_damaged_or_newer_file_is_a_clear_error(tmp_path, damage, message):
    path = tmp_path / "model.json"
    r.save(PLANT, path)
    path.write_text(damage(path.read_text()))
    with pytest.raises(ValueError, match=message):
        r.load(path)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "state.json"
    r.RLS(2).save(path)

    def full_disk(descriptor):
        raise OSError("no space left")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match="no space"):
        r.RLS(3).save(path)
    assert r.load(path).n_inputs == 2
    assert list(tmp_path.iterdir()) == [path]
