"""recursid compare, on folders whose differences are known."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml
from studies import planned

from recursid.bench.locations import job_file
from recursid.bench.report.study import write_study
from recursid.bench.running import write_job
from recursid.cli import main

RELEASED = Path(__file__).parents[1] / "samples/results/v1/forgetting"
COLUMNS = ["scenario", "method", "seed", "interval", "metric", "value", "status"]
SEEDS = range(8)


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def compare(capsys):
    def run(*words, status=0):
        assert main(["compare", *map(str, words)]) == status
        printed = capsys.readouterr()
        return "\n".join(" ".join(line.split()) for line in (printed.out + printed.err).splitlines())

    return run


def scores(values, metric="rmse", method="NA", scenario="main", interval="late", seeds=SEEDS):
    """None is a failure."""
    rows = zip(seeds, values, strict=True)
    return [
        [scenario, method, seed, interval, metric, value, "error" if value is None else "ok"] for seed, value in rows
    ]


def store(folder, rows, swept=None, **settings):
    Path(folder).mkdir(parents=True)
    pd.DataFrame(rows, columns=COLUMNS).assign(**swept or {}).to_csv(Path(folder, "metrics.csv"), index=False)
    Path(folder, "config.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))


@pytest.mark.parametrize(
    ("metric", "step", "line"),
    [
        ("rmse", -0.5, "36 35.5 -0.5 [-0.5, -0.5] B is better"),
        ("rmse", 0.5, "36 36.5 +0.5 [+0.5, +0.5] A is better"),
        ("fit", 0.5, "36 36.5 +0.5 [+0.5, +0.5] B is better"),
        ("nees", -0.5, "36 35.5 -0.5 [-0.5, -0.5] B is lower"),
        ("rmse", 1e-12, "36 36 +0 [+0, +0] same"),
    ],
)
def test_seeds_are_paired_whatever_their_order(compare, metric, step, line):
    values = [1 + 10 * seed for seed in SEEDS]
    store("a", scores(values, metric))
    store("b", scores([value + step for value in values], metric)[::-1])
    assert compare("a", "b").endswith(f"NA 8 {line}")


def test_a_failed_seed_counts_as_the_worst(compare):
    store("a", scores([2] * 8))
    store("b", scores([None] * 5 + [1] * 3))
    assert compare("a", "b").endswith("NA 8 2 ∞ (5 failed) +∞ [-1, +∞] unclear")
    assert compare("b", "b").endswith("+0 [+0, +0] same")


def test_a_share_is_a_mean_and_five_seeds_give_no_interval(compare):
    store("a", scores([1, 0, 0, 0, 0], "right", seeds=range(5)))
    store("b", scores([1, 1, 1, 0, None], "right", seeds=range(5)))
    printed = compare("a", "b")
    assert "share of right" in printed and printed.endswith("NA 5 0.2 0.6 (1 failed) +0.4 too few seeds")


def test_each_scenario_shows_its_headline_and_out_has_everything(compare):
    places = [(m, "x", s, i) for s in ("one", "two") for i in ("early", "late") for m in ("fit", "rmse")]
    rows = [row for place in places for row in scores([1] * 8, *place)]
    scenarios = {"two": {"headline.metric": "fit", "headline": {"interval": "early"}}}
    for folder in "ab":
        store(folder, rows, metrics=["rmse", "fit"], scenarios=scenarios)
    printed = compare("a", "b", "--out", "all.csv")
    titles = [line for line in printed.splitlines() if ", interval" in line]
    assert titles == ["one, interval late: median of rmse", "two, interval early: median of fit"]
    assert "one, interval late: median of fit" in compare("a", "b", "--metric", "fit")
    assert len(pd.read_csv("all.csv").query("seeds == 8 and a == b and verdict == 'same'")) == len(places)


def test_what_only_one_folder_has_is_named_and_left_out_of_both_medians(compare):
    both = scores([1] * 8, method="old", scenario="other")
    store("a", scores(range(8)) + scores([1] * 8, method="old") + both, {"noise.level": "1"})
    store("b", scores(range(8), seeds=range(3, 11)) + scores([1] * 8, method="new") + both, {"noise.level": "1.0"})
    printed = compare("a", "b")
    assert "Only in A: 11 of the scores, such as scenario=main noise.level=1 method=NA interval=late" in printed
    assert "Only in B: method new; seed 8-10." in printed
    assert "1 NA 5 5 2 -3 too few seeds" in printed


def test_a_setting_that_changes_the_logs_gets_a_warning(compare):
    rows = scores([1] * 8)
    store("a", rows, title="A", estimator={"NA": {"rate": 1}, "gone": {"rate": 1}}, scenarios={"main": None})
    store("b", rows, title="B", estimator={"NA": {"rate": 2}}, scenarios={"main": {}})
    store("c", rows, estimator={"NA": {"rate": 2}}, scenarios={"main": {"system.flow": 2}})
    assert "differ, A -> B:\nestimator.NA.rate: 1 -> 2\nWithout cells.json" in compare("a", "b")
    assert "system.flow: not set -> 2 (in main)\nWarning: the logs differ, by system.flow." in compare("b", "c")
    Path("c/config.yaml").unlink()
    assert "Warning: c has no config.yaml" in compare("b", "c")


def test_other_options_of_a_draw_take_one_line(compare):
    play = {"backlash": {"weight": 1, "width": 0.2}}
    for folder, actuator in [("a", {"linear": {"weight": 9}} | play), ("b", {"backlash": {"weight": 1, "width": 0.3}})]:
        store(folder, scores([1] * 8))
        cell = {"scenario": "main", "method": "NA", "swept": {}, "settings": {"estimator": {}, "actuator": actuator}}
        Path(folder, "cells.json").write_text(json.dumps([cell]))
    lines = "actuator: linear, backlash -> backlash", "actuator.backlash.width: 0.2 -> 0.3", "Warning: the logs differ"
    assert "\n".join(["A -> B:", *lines]) in compare("a", "b")


def test_other_draws_get_a_warning(compare):
    for folder, plants in [("a", "xxxxxxxx"), ("b", "xyyxxxxy")]:
        store(folder, scores([1] * 8))
        draws = pd.DataFrame({"scenario": "main", "seed": SEEDS, "drawn plant": list(plants)})
        draws.to_csv(f"{folder}/draws.csv", index=False)
    assert "Warning: other cases were drawn on seed 1-2, 7." in compare("a", "b")
    assert "Warning" not in compare("a", "a")


def test_an_out_folder_stands_for_its_study_if_that_is_clear(compare):
    for folder in ("one/results/x", "two/results/x", "two/results/y"):
        store(folder, scores([1] * 8))
    assert f"B is {Path('two/results/x')}" in compare("one", "two")
    assert f"A is {Path('two/results/y')}" in compare("two/results", "two/results/y")
    assert "two holds several studies (x, y)" in compare("two", "two", status=2)


def test_a_study_with_parts_is_compared_part_by_part(compare):
    for folder, parts in [("a", ["x", "y"]), ("b", ["x"])]:
        store(f"{folder}/all", [row for _ in parts for row in scores([1] * 8)], {"study": sorted(parts * 8)})
        for part in parts:
            store(f"{folder}/{part}", scores([1] * 8), samples=len(parts))
    printed = compare("a/all", "b/all", "--out", "all.csv")
    assert "Only in A: part y.\n\nPart x\nSettings that differ, A -> B:\nsamples: 2 -> 1" in printed
    assert list(pd.read_csv("all.csv")["study"]) == ["x"]
    shutil.rmtree("a/y")
    assert "has the part y" in compare("a/all", "b/all", status=2)


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("metrics.csv", "", "metrics.csv is not as a study writes it"),
        ("metrics.csv", "time,u\n0,1\n", "it has no column scenario"),
        ("metrics.csv", f"{','.join(COLUMNS)}\nmain,NA,0,late,rmse,0.", "a score has no number or no status"),
        ("metrics.csv", f"{','.join(COLUMNS)}\n" + "main,NA,0,late,rmse,1,ok\n" * 2, "has a score twice"),
        ("metrics.csv", f"{','.join(COLUMNS)}\nmain,x,0,late,rmse,1,ok", "no score in common. Only in A: method NA."),
        ("config.yaml", "version: 2", "has version 2, and this release reads up to 1"),
        ("config.yaml", "format: other", "does not hold the settings of a study"),
        ("config.yaml", "a: [", "config.yaml is damaged"),
        ("cells.json", json.dumps([{}]), "cells.json is damaged"),
    ],
)
def test_a_wrong_file_is_named(compare, file, text, message):
    for folder in "ab":
        store(folder, scores([1] * 8))
    Path("b", file).write_text(text)
    assert message in compare("a", "b", status=2)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["nowhere"], "there is no folder nowhere"),
        (["a/metrics.csv"], "is no folder"),
        (["empty"], "empty holds no metrics.csv"),
        (["a", "--metric", "fit"], "fit is not among those that both folders have: rmse"),
        (["a", "--out", "a/metrics.csv"], "is one of a study's own files"),
        (["a", "--out", "empty"], "--out must name a file"),
    ],
)
def test_a_wrong_argument_is_named(compare, words, message):
    store("a", scores([1] * 8))
    Path("empty").mkdir()
    assert message in compare("a", *words, status=2)


@pytest.mark.slow
def test_real_runs_against_each_other_and_against_the_first_release(compare):
    for folder, rate in [("a", 0.9), ("b", 1.0), ("c", "0.9,1.0")]:
        study = planned("forgetting", "seeds=2", "methods=[unknown_noise]", f"estimator.*.forgetting={rate}")
        for key, job in study["jobs"].items():
            write_job(job, job_file("forgetting", key))
        write_study(study)
        Path("results").rename(folder)
    assert "A -> B:\nestimator.unknown_noise.forgetting: 0.9 -> 1.0\n\n" in compare("a", "b")
    printed = compare(RELEASED, "c")
    assert "Only in A: method oracle." in printed and printed.count("+0 same") == 4
    assert "Warning" not in printed and "_target_" not in printed


def test_crashing_on_the_hard_seeds_is_no_gain(compare):
    store("a", scores([1] * 7 + [0], "silently_wrong"))
    store("b", scores([None] * 7 + [0], "silently_wrong"))
    assert compare("a", "b").endswith("B fails more")
    assert compare("b", "a").endswith("A fails more")


def test_copies_of_one_score_give_no_interval(compare):
    store("a", scores([85.03] * 8, "fit"))
    store("b", scores([85.05] * 8, "fit"))
    assert compare("a", "b").endswith("+0.02 one log")


def test_a_doubt_is_a_share(compare):
    store("a", scores([1, 1] + [0] * 6, "doubted"))
    assert "NA 8 0.25 0.25" in compare("a", "a")
