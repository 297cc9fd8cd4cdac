"""Measured records as systems."""

import os

import numpy as np
import pytest
from studies import scores
from zoo import simulate

import recursid as r
from recursid.bench.planning import plan
from recursid.bench.results import Results
from recursid.bench.running import run_job
from recursid.cli import main

FOLDER = os.environ.get("RECURSID_RECORDS")
U, Y = simulate(600)


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch):
    monkeypatch.setattr(os, "environ", {key: value for key, value in os.environ.items() if key != "RECURSID_RECORDS"})


def own_folder(folder, y=Y):
    for group in ("system", "study"):
        (folder / group).mkdir(exist_ok=True)
    np.savetxt(folder / "rig.csv", np.column_stack([U, y]), delimiter=",", header="valve,level", comments="")
    system = "_target_: recursid.bench.plants.measured.Measured\nfile: rig.csv\ninputs: valve\noutputs: level"
    (folder / "system/rig.yaml").write_text(system)
    (folder / "study/mine.yaml").write_text("seeds: 3\nsystem: rig\nmetrics: [relative_error, fit, free_run_fit]")
    return str(folder)


def run(*arguments):
    study = plan(*arguments)[0]
    return Results(study, map(run_job, study["jobs"].values()))


def test_any_study_scores_a_record_without_an_oracle(tmp_path):
    found = run("mine", [], own_folder(tmp_path))
    assert "oracle does not apply to main: a measured record has no true model" in found.study["inapplicable"]
    assert found.study["headlines"]["main"]["metric"] == "fit" and set(found.metrics["status"]) == {"ok"}
    values = found.metrics.query("method == 'adaptive'").groupby("metric")["value"].median()
    estimator = r.AdaptiveARMAX(2)
    estimator.run(U[:300], Y[:300])
    free_run = estimator.model.simulate(U[300:], past=(U[:300], Y[:300]))
    assert values["free_run_fit"] == pytest.approx(r.fit(Y[300:], free_run), abs=1e-3)
    assert values["fit"] == pytest.approx(r.fit(Y[300:], estimator.run(U[300:], Y[300:]).prediction))
    assert "rig" in plan("leaderboard", ["methods=[adaptive]"], str(tmp_path))[0]["sources"]


def test_tuning_sees_no_scored_sample_and_an_edit_to_the_log_reruns_it(tmp_path):
    first = run("mine", ["methods=[rpbsid_tuned]"], own_folder(tmp_path))
    second = run("mine", ["methods=[rpbsid_tuned]"], own_folder(tmp_path, np.where(np.arange(600) < 300, Y, Y[::-1])))
    assert [each["chosen"] for each in first.scored.values()] == [each["chosen"] for each in second.scored.values()]
    assert first.study["jobs"].keys().isdisjoint(second.study["jobs"])


def test_absent_records_are_named_with_their_sources(tmp_path, capsys):
    assert main(["run", "records", "--records", str(tmp_path), "--out", str(tmp_path / "out")]) == 2
    assert (
        "No measured record was found" in (message := capsys.readouterr().err)
        and "dryer.dat is absent (DaISy" in message
    )
    np.savetxt(tmp_path / "dryer.dat", np.column_stack([U, Y]))
    study = plan("records", ["methods=[arx]"])[0]
    assert list(study["sources"]) == ["dryer"] and len(study["absent"]) == 16


@pytest.mark.parametrize("loop", ["flow_loop_steps", "flow_loop_cascade", "pressure_loop_fixed"])
def test_no_prediction_is_scored_on_a_loop_whose_input_gives_its_output_away(tmp_path, loop):
    np.savetxt(tmp_path / f"{loop}.txt", np.column_stack([np.arange(600), U, Y]))
    os.environ["RECURSID_RECORDS"] = str(tmp_path)
    cells = plan("records", [])[0]["cells"].values()
    scored = {metric for cell in cells for metric in cell["metrics"]}
    assert "doubted" in scored and scored <= {"free_run_fit", "doubted"}


@pytest.mark.skipif(not FOLDER, reason="set RECURSID_RECORDS to the folder of the measured records")
@pytest.mark.slow
@pytest.mark.parametrize(
    "on_battery", [False, pytest.param(True, marks=pytest.mark.xfail(strict=True, reason="9 % more error than N4SID"))]
)
def test_adaptive_predicts_as_well_as_the_best_arx_or_sippy_method(on_battery):
    os.environ["RECURSID_RECORDS"] = FOLDER
    table = scores("records", "metrics=[fit]", "methods=[adaptive,arx,arx_forgetting,arx_fast,n4sid,cva,moesp]")
    errors = 100 - table.pivot(index="scenario", columns="method", values="value")
    errors = errors.drop(index="pressure_loop_fixed", errors="ignore")  # Only a doubt is scored there.
    errors = errors[(errors.index == "battery_pulses") == on_battery]
    assert (errors["adaptive"] <= 1.03 * errors.min(axis=1)).all()
