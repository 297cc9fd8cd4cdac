import json
import subprocess
import sys

import numpy as np
import pytest
from zoo import ESTIMATORS, PLANT, record_for

import recursid as r
from recursid.storage import documents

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
        (lambda text: text.replace('"version": 1', '"version": 3'), "version 3, newer than 2"),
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


def forged(path, item, change):
    """A file with a valid checksum, whose content `change` has edited."""
    document = documents.to_document(item)
    change(document["content"])
    path.write_text(json.dumps(document | {"sha256": documents.checksum(document["content"])}))
    return path


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda content: content["settings"].update(degree=20_000), "degree = 20000.*the limit is 2 GB"),
        (lambda content: content["settings"].update(degree=3), "has shape"),
        (lambda content: content["state"].pop("quick.scores"), "differ in quick.scores"),
        (lambda content: content["state"]["quick.scores"].update(shape=[10**12, 0], values=[]), "the limit is 2 GB"),
        (lambda content: content.update(state_version=99), "state has version 99, newer"),
        (lambda content: content.update({"class": "read_record"}), "read_record, which this version"),
        (lambda content: content.update({"class": "this:s"}), "import that class"),
    ],
)
def test_a_file_cannot_ask_for_the_impossible(tmp_path, change, message):
    with pytest.raises(ValueError, match=message):
        r.load(forged(tmp_path / "a.json", r.AdaptiveARMAX(2), change))
    assert "this" not in sys.modules
