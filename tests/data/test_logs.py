"""Small logs as loggers write them, from the command line."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import recursid as r
from recursid.cli import main

CASES = Path(__file__).parents[1] / "samples/cases"
PLAIN = "--time t --input u --output y"


def identified(out, files, options):
    assert main(["identify", *map(str, files), *shlex.split(options), "--out", str(out)]) == 0
    return json.loads((out / "summary.json").read_text())


@pytest.mark.parametrize(
    ("name", "options", "gain", "lag", "note"),
    [
        ("repeated_first_stamp.csv", PLAIN, 0.8, 110, "first stamp repeats"),
        ("jitter.csv", PLAIN, None, None, "resampled"),
        ("two_rates.csv", PLAIN, None, None, "resampled"),
        ("four_runs.csv", PLAIN, 2, 30, "4 experiments"),
        ("four_runs.csv", "--run run --input u --output y", 2, 30, "4 experiments"),
        ("minutes_and_seconds.csv", PLAIN, 2, 4, ""),
        ("status_word.csv", PLAIN, 2, 900, "'unavailable'"),
        ("long_format.csv", "--time last_changed --input sensor.valve --output sensor.room", 2, 900, "one value"),
        ("scope_numbered.csv", "--time x-axis --input 1 --output 2", 2, 0.015, "units"),
        ("scope_numbered.csv", "--time column_1 --input column_2 --output column_3", 2, 0.015, "units"),
        ("iddata_ts.mat", "--input z.InputData --output z.OutputData", 2, 15 * 0.25, "z.Ts"),
        ("struct_array.mat", "--time rig.X.Data --input 'rig.Y(1).Data' --output 'rig.Y(2).Data'", 2, 0.15, ""),
    ],
)
def test_each_is_read_as_it_is(tmp_path, name, options, gain, lag, note):
    summary = identified(tmp_path, [CASES / name], options)
    assert note in " ".join(summary["notes"])
    if gain:
        (path,) = summary["responses"]
        assert (path["gain"], path["lags"][0]["time_constant"]) == pytest.approx((gain, lag), rel=0.03)


def test_numbers_that_are_names_too_are_refused():
    with pytest.raises(ValueError, match="the numbers are names too"):
        r.read_record(CASES / "scope_numbered.csv", "2", "3", "1")


def test_several_files_are_experiments_each_from_its_own_state(tmp_path):
    frame = pd.read_csv(CASES / "dead_time_25.csv")
    files = [tmp_path / "a.csv", tmp_path / "b.csv"]
    frame[430:].to_csv(files[0], index=False)
    frame[:350].to_csv(files[1], index=False)
    (path,) = identified(tmp_path, files, PLAIN)["responses"]
    assert (path["gain"], path["dead_time"]) == pytest.approx((2, 25), rel=0.01)


def test_the_file_may_follow_the_time_and_a_time_may_be_two_columns(tmp_path):
    dates, frame = pd.date_range("2024-03-13 23:00", periods=800, freq="min"), pd.read_csv(CASES / "dead_time_25.csv")
    frame.assign(day=dates.date, hour=dates.time).to_csv(file := tmp_path / "a.csv")
    assert identified(tmp_path, [], f"--time t '{file}' --input u --output y --from 100")["samples"] == 700
    summary = identified(tmp_path, [file], "--time day hour --input u --output y --exclude 01:00 01:09")
    assert (summary["sample_time"], summary["samples_with_gaps"]) == (60, 10)


@pytest.mark.parametrize(("first", "warned"), [(400, False), (450, True), (300, True)])
def test_resuming_warns_if_the_new_file_does_not_follow(tmp_path, first, warned):
    file = [CASES / "sentinel.csv"]
    identified(tmp_path, file, f"{PLAIN} --to 399 --method adaptive --degree 1")
    summary = identified(tmp_path / "next", file, f"{PLAIN} --from {first} --resume '{tmp_path}'")
    assert any("does not follow" in each for each in summary["warnings"]) == warned


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("four_runs.csv", "--time t --run run --input u --output y"),
        ("minutes_and_seconds.csv", "sample time 0.5 s"),
        ("status_word.csv", "sample time 60 s"),
        ("long_format.csv", "--time last_changed --input sensor.valve --output sensor.room"),
        ("scope_numbered.csv", "Volt"),
        ("struct_array.mat", "rig.Y(2).Data"),
        ("iddata_ts.mat", "sample time 0.25"),
    ],
)
def test_inspect_prints_a_command_that_finds_the_plant(tmp_path, monkeypatch, capsys, name, shown):
    monkeypatch.chdir(tmp_path)
    assert main(["inspect", str(CASES / name)]) == 0
    text = capsys.readouterr().out
    assert shown in text and main(shlex.split(text.splitlines()[-1])[1:]) == 0
    assert np.sum(r.load("identified/model.json").impulse_response(1000)) == pytest.approx(2, rel=0.03)
