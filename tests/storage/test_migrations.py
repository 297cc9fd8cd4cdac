"""What earlier releases stored. The samples were written by those releases, and are never regenerated."""

import json
from pathlib import Path

import numpy as np
import pytest
from zoo import PUBLIC, simulate

import recursid as r
from recursid.estimators.adaptive import bank
from recursid.storage.declaration import Declared

SAMPLES = Path(__file__).parents[1] / "samples/saved"


def expectations(folder):
    return [
        (folder / f"{name}.json", each) for name, each in json.loads((folder / "expected.json").read_text()).items()
    ]


def short(value):
    return f"{value.parent.name}/{value.stem}" if isinstance(value, Path) else ""


@pytest.mark.parametrize(
    ("path", "expected"),
    [each for file in SAMPLES.rglob("expected.json") for each in expectations(file.parent)],
    ids=short,
)
def test_a_sample_opens_with_all_that_it_had_learnt_and_goes_on(path, expected):
    """Most were saved in or just after a gap, and those are now crossed in a better way."""
    item, (u, prediction) = r.load(path), (np.array(expected[key], float) for key in ("u", "prediction"))
    if not isinstance(item, r.Estimator):
        np.testing.assert_allclose(item.simulate(u), prediction, rtol=1e-9)
        return
    learnt = expected.get("parameters", json.loads((SAMPLES / "v1/parameters.json").read_text()).get(path.stem))
    content = json.loads(path.read_text())["content"]
    if isinstance(item, r.AdaptiveARMAX) and content.get("state_version", 1) == 1:  # `parameters` was the mixture's.
        for name in ("theta", "columns", "diagonal", "scores"):
            kept = item._arrays()[f"quick.{name}"]
            stored = np.reshape(content["state"][name]["values"], (len(kept), -1, *kept.shape[2:]))
            assert all(any(np.array_equal(new, old) for old in stored.swapaxes(0, 1)) for new in kept.swapaxes(0, 1))
        learnt = item.steady_model.parameters
    np.testing.assert_allclose(item.parameters, learnt, rtol=1e-12, atol=1e-15)
    bridged = any("bridge." in name for name in item._arrays())
    trace = item.run(u, np.array(expected["y"], float))
    deviation = np.sqrt(np.diagonal(trace.covariance, 0, 1, 2))
    np.testing.assert_array_equal(np.isnan(trace.prediction), np.isnan(prediction))
    allowed = 0.5 if bridged else 1e-8
    if isinstance(item, r.AdaptiveARMAX) and item.samples_seen < 100:  # So young a mixture leans on every filter.
        allowed = 1.0
    assert np.nanmax(np.abs(trace.prediction - prediction) / deviation) < allowed


def test_every_class_that_holds_state_has_a_sample_of_its_version():
    stored = [json.loads(path.read_text()) for path in SAMPLES.glob("v2/*.json") if path.stem != "expected"]
    sampled = {(each["content"]["class"], each["content"]["state_version"]) for each in stored}
    kinds = [kind for kind in PUBLIC if isinstance(kind, type) and issubclass(kind, Declared)]
    current = {
        (kind.__name__, kind.state_version)
        for kind in kinds
        if getattr(kind, "_examples", 0) and issubclass(kind, r.Estimator)
    }
    assert current and current <= sampled


def test_a_migrated_adaptive_estimator_builds_on_its_model():
    estimator = r.load(SAMPLES / "v1/tracking/adaptive.json")
    truth, rng = r.StateSpace([[0.95, 0], [0.2, 0.8]], [[0.1], [0]], [0, 1]), np.random.default_rng(0)
    for samples in (0, 200, 5000):  # At rest, from which nothing could be learnt anew
        estimator.run(np.zeros(samples), 50 + 0.02 * rng.normal(size=samples))
        np.testing.assert_allclose(estimator.model.step_response(200), truth.step_response(200), atol=0.02)
    assert estimator.changes == []


def test_a_model_is_written_as_the_first_release_wrote_it(tmp_path):
    for name in ("armax_model.json", "state_space_model.json"):
        r.save(r.load(SAMPLES / "v1" / name), tmp_path / name)
        assert (tmp_path / name).read_text() == (SAMPLES / "v1" / name).read_text()


@pytest.mark.parametrize(
    "change",
    [
        lambda rows: rows[::-1],
        lambda rows: (*rows, rows[0]._replace(forgetting=0.9)),
        lambda rows: (rows[2]._replace(forgetting=0.8), *rows[3:]),
    ],
    ids=["reordered", "one more", "changed and fewer"],
)
@pytest.mark.parametrize("version", [1, 2])
def test_a_changed_bank_keeps_what_each_filter_had_learnt(change, version, tmp_path, monkeypatch):
    (u, y), path = simulate(1200), tmp_path / "a.json"
    if version == 1:
        path = SAMPLES / "v1/adaptive.json"
        expected = json.loads((SAMPLES / "v1/expected.json").read_text())["adaptive"]
        rest = expected["u"], expected["y"]
    else:
        estimator, rest = r.AdaptiveARMAX(2), (u[1000:], y[1000:])
        estimator.run(u[:1000], y[:1000])
        estimator.save(path)
    before = r.load(path)
    steady, trace = before.steady_model.parameters, before.run(*rest)
    monkeypatch.setattr(bank, "CANDIDATES", change(bank.CANDIDATES))
    after = r.load(path)
    np.testing.assert_array_equal(after.steady_model.parameters, steady)
    moved = np.ravel(after.run(*rest).prediction - trace.prediction) / np.sqrt(trace.covariance.ravel())
    assert np.abs(moved).max() < 0.5
