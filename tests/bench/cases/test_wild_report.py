"""The tables of the studies `wild` and `records`, against counts by hand."""

import numpy as np
import pytest
from studies import results

from recursid import ARMAX
from recursid.bench.report.findings import Findings
from recursid.bench.report.studies import leaderboard, records, wild


@pytest.fixture(scope="module")
def found():
    methods = [
        "methods=[adaptive,ssarx,persistence]",
        "headline.reference=adaptive",
        "+estimator.ssarx.prepare=[shift]",
    ]
    return results("wild", "first_seed=0", "seeds=12", "samples=500", "training=500", "channels=single", *methods)


def values(found, method, metric):
    return found.metrics.query("method == @method and metric == @metric").set_index("seed")["value"]


@pytest.mark.slow
def test_the_headline_counts_every_seed_once(found):
    table = wild.verdicts(Findings(found))[0].numbers.set_index("method")
    np.testing.assert_allclose(table.iloc[:, :5].sum(axis=1), 100)
    assert table.loc["persistence", "Silently wrong"] + table.loc["persistence", "Failed"] == 100

    settles = found.draws().set_index("seed")["drawn settles"] == "yes"
    error = values(found, "adaptive", "model_error")
    assert 0 < settles.sum() < 12
    doubted = values(found, "adaptive", "doubted") == 1
    assert table.loc["adaptive", "Right"] == pytest.approx(100 * np.where(settles, error < 0.1, doubted).mean())
    assert table.loc["adaptive", "Silently wrong"] == pytest.approx(100 * (~(error <= 0.2) & ~doubted).mean())
    assert table.iloc[:, 5]["adaptive"] == pytest.approx(100 * (error < 0.1)[settles].mean())
    assert table.loc["ssarx", "Wrong and doubted"] > 0  # It warns of the offset.


@pytest.mark.slow
@pytest.mark.parametrize("metric", ["right", "wrong_doubted", "right_doubted"])
def test_the_breakdown_has_the_seeds_of_each_option(found, metric):
    made = getattr(wild, f"{metric}_by_draw")(Findings(found))
    table = (made[0] if metric == "right" else made).numbers.set_index(["Draw", "Option"])
    assert values(found, "ssarx", metric).any()
    drawn = found.draws().set_index("seed")
    for draw in ("plant", "operation", "disturbance", "actuator", "logging"):
        for method in ("adaptive", "ssarx"):
            by_option = values(found, method, metric).fillna(0).groupby(drawn[f"drawn {draw}"])
            assert table.loc[draw, "Seeds"].to_dict() == by_option.size().to_dict()
            np.testing.assert_allclose(table.loc[draw, method], 100 * by_option.mean())


@pytest.mark.slow
def test_records_that_were_not_used_in_development_stand_apart(tmp_path, monkeypatch):
    rng = np.random.default_rng(0)
    u, errors = rng.normal(size=(2, 300))
    for file in ("dryer.dat", "ballbeam.dat"):
        np.savetxt(tmp_path / file, np.column_stack([u, ARMAX([0.8], [1.0], noise_gain=0.3).simulate(u, errors)]))
    monkeypatch.setenv("RECURSID_RECORDS", str(tmp_path))
    findings = Findings(results("records", "methods=[identify,adaptive,arx,persistence]"))
    assert list(records.held_out(findings)[0].numbers) == ["method", "Mean", "ball_and_beam"]

    table = records.against_the_best(findings).numbers
    fits = records.free_run(findings)[0].numbers.set_index("method")[["dryer", "ball_and_beam"]]
    assert table["Used in development"].tolist() == ["yes", "no"]
    np.testing.assert_allclose(table["Lead of identify"], fits.loc["identify"] - fits.loc["arx"])


def test_a_leaderboard_with_no_scored_prediction_says_so():
    loop = "operation=pi_fixed", "operation.pi_fixed.same_sample=1"
    table, _ = leaderboard.ranking(Findings(results("leaderboard", "seeds=1", "methods=[arx]", *loop)))
    assert "scored on none" in table.caption
