"""A sample is left out only if no model explains it."""

import re

import faultless
import numpy as np
import pandas as pd
import pytest
from plants import kinds, noisy, response, steps

import recursid as r
from recursid.cli import main
from recursid.identification.screen.outputs import suspects


def left_out(found):
    return {each["kind"]: each["rows"] for each in found.summary["diagnosis"] if not each["doubts_model"]}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3000, 3012))
def test_nothing_is_left_out_of_a_faultless_log(seed):
    log = faultless.draw(seed)
    found = r.identify(log.u, log.y)
    assert found.summary["samples_rejected"] == 0 and log.step_error(found.model) < 0.02


@pytest.mark.parametrize(("lag", "dead_time", "before"), [(50, 40, 20), (10, 5, 100), (80, 25, 50)])
def test_a_step_test_without_noise(lag, dead_time, before):
    u = np.repeat([0.0, 1.0], [before, 600])
    found = r.identify(u, response([2], [lag, 1], u, dead_time))
    (path,) = found.summary["responses"]
    assert (path["gain"], path["dead_time"]) == pytest.approx((2, dead_time), abs=1e-3) and found.warnings == []


def pulses(length):
    u = 1e-3 * np.random.default_rng(0).normal(size=2000)
    for first in (300, 700, 1200, 1700):
        u[first : first + length] = 100
    return u


def test_a_quick_plant_answers_rare_pulses_with_what_look_like_spikes():
    u = pulses(1)
    y = response([0.5], [0.4, 1], u, 2) + 0.05 * np.random.default_rng(1).normal(size=len(u))
    found = r.identify(u, y)
    assert found.summary["responses"][0]["gain"] == pytest.approx(0.5, rel=0.01) and found.warnings == []


@pytest.mark.slow
def test_a_code_and_a_spike_are_told_from_the_pulses_beside_them():
    u = pulses(3)
    y = response([0.5], [10, 1], u) + 0.02 * np.random.default_rng(1).normal(size=len(u))
    u[500], y[1000] = -9999, 8
    found = r.identify(u, y, validate=(u, y))
    assert found.summary["responses"][0]["gain"] == pytest.approx(0.5, rel=0.01)
    assert [each["rows"] for each in found.summary["diagnosis"]] == [[[500, 500]], [[1000, 1000]]]
    assert found.summary["validation"]["other"]["fit"] > 97


@pytest.mark.parametrize("value", [-9999, 123_456.0, 9.9e37])
@pytest.mark.parametrize("signal", [0, 1], ids=["u", "y"])
def test_a_glitch_that_nothing_answers_is_left_out(value, signal):
    log = [steps(0), noisy(response([2], [15, 1], steps(0)))]
    log[signal][[200, 201, 800]] = value
    found = r.identify(*log)
    assert left_out(found) == {"bad_values": [[200, 201], [800, 800]]}
    assert found.summary["responses"][0]["gain"] == pytest.approx(2, rel=0.01)


def test_an_input_may_really_stand_at_a_code():
    u = np.repeat([0.0, -999, 0, -999, 0], 100)
    found = r.identify(u, noisy(response([0.01], [15, 1], u)))
    assert found.summary["responses"][0]["gain"] == pytest.approx(0.01, rel=0.01) and found.warnings == []


def test_a_code_is_no_move_of_a_constant_input():
    u = np.where(np.arange(400) == 100, -9999.0, 5)
    found = r.identify(u, np.random.default_rng(0).normal(size=400))
    assert {"bad_values", "constant_input"} <= set(kinds(found))


@pytest.mark.parametrize("value", [6999, -32000, 2147483647])
def test_a_fill_value_in_both_signals_is_no_answer_of_the_plant(value):
    u, y = steps(0), noisy(response([2], [15, 1], steps(0), 4))
    u[[100, 500]] = y[[100, 500]] = value
    found = r.identify(u, y)
    assert kinds(found) == ["bad_values", "bad_values"]
    assert found.summary["responses"][0]["gain"] == pytest.approx(2, rel=0.01)


@pytest.mark.parametrize(("rows", "value"), [([300, 301, 302, 303], 1e5), ([0], 0), ([799], 0)])
def test_a_burst_or_a_bad_row_at_either_end_spoils_neither_fit(rows, value):
    u = steps(0, 10, 80)
    y = 50 + noisy(response([2], [15, 1], u, 4))
    y[rows] = value
    found = r.identify(u, y)
    assert left_out(found) == {"bad_values": [[rows[0], rows[-1]]]} and len(found.warnings) == 1
    assert found.summary["validation"]["unseen"]["fit"] > 96


STEP = np.repeat([0.0, 1.0], [50, 450])
RISE = noisy(response([2], [60, 1], STEP, 4), 0.008)


@pytest.mark.parametrize(("first", "end"), [(120, 500), (180, 500), (260, 500), (120, 250), (30, 110), (0, 110)])
def test_a_sensor_that_freezes_in_a_step_test_sets_neither_gain_nor_dead_time(first, end):
    y = RISE.copy()
    y[first:end] = y[first]
    found = r.identify(STEP, y)
    (path,) = found.summary["responses"]
    assert "frozen" in kinds(found) and path["dead_time"] < 10
    assert path["gain"] == pytest.approx(2, rel=0.02) or (first == 0 and "uncertain" in kinds(found))


def test_a_sensor_at_the_end_of_its_range_does_not_set_the_gain():
    found = r.identify(STEP, np.minimum(RISE, 1.5))
    assert found.summary["responses"][0]["gain"] == pytest.approx(2, rel=0.02) and "frozen" in kinds(found)


def motor(friction, volts):
    u = np.repeat(volts, 100)
    speed = np.zeros(len(u))
    for k in range(len(u) - 1):
        speed[k + 1] = max(0.9 * speed[k] + 2 * (u[k] - friction), 0)
    return u, np.where(speed > 0.2, noisy(speed, 0.005), 0)


def test_a_motor_at_rest_is_not_frozen():
    found = r.identify(*motor(0, [0, 5, 0, 3, 8, 0, 6, 4, 0, 7]))
    assert found.warnings == [] and found.summary["responses"][0]["gain"] == pytest.approx(20, rel=0.005)


def test_a_motor_that_friction_stops_is_said_to_stand_still():
    found = r.identify(*motor(0.8, [5, 8, 3, 6, 4, 7, 3, 8, 0, 0]))
    assert kinds(found) == ["standstill"]
    assert found.summary["responses"][0]["gain"] == pytest.approx(20, rel=0.005)


def test_a_sensor_that_drops_to_zero_is_no_standstill():
    y = 50 + noisy(response([2], [15, 1], steps(0)))
    y[500:560] = 0
    assert left_out(r.identify(steps(0), y)) == {"frozen": [[500, 559]]}


@pytest.mark.parametrize("start", ["row:150", "75"])
def test_the_rows_of_a_warning_can_be_excluded(start, tmp_path, capsys):
    y = noisy(response([2], [15, 1], steps(0)))
    y[400] = -9999
    pd.DataFrame({"t": np.arange(len(y)) / 2, "u": steps(0), "y": y}).to_csv(tmp_path / "log.csv", index=False)
    command = ["identify", str(tmp_path / "log.csv"), "--time", "t", "--input", "u", "--output", "y", "--from", start]
    assert main([*command, "--out", str(tmp_path)]) == 0
    (row,) = re.findall(r"Bad values: .* at row (\d+)", capsys.readouterr().out)
    assert main([*command, "--exclude", f"row:{row}", f"row:{row}", "--out", str(tmp_path)]) == 0
    assert "Warning" not in capsys.readouterr().out


@pytest.mark.parametrize("row", [50, 52, 57])
def test_one_spike_after_the_only_step_is_not_built_into_the_model(row):
    y = RISE + 20 * (np.arange(len(RISE)) == row)
    found = r.identify(STEP, y)
    assert left_out(found) == {"bad_values": [[row, row]]} and found.model.step_response(400).max() < 2.05


def test_one_spike_that_answers_the_only_pulse_stays():
    u = 100.0 * (np.arange(500) == 200)
    y = response([0.5], [0.2, 1], u, 2) + 0.05 * np.random.default_rng(1).normal(size=len(u))
    assert r.identify(u, y).summary["responses"][0]["gain"] == pytest.approx(0.5, rel=0.01)


def test_the_cusps_of_an_inverse_response_are_no_spikes():
    u = steps(0, 15, 20)
    y = noisy(response([-7, 2], [3.5, 5.3, 1], u, 6), 0.01)
    assert suspects(y).any.any()
    found = r.identify(u, y)
    assert found.summary["samples_rejected"] == 0
    assert found.summary["responses"][0]["gain"] == pytest.approx(2, rel=0.01)


@pytest.mark.parametrize("frozen_at", [110, 130, 150])
def test_a_coarse_reading_stays_out_if_explaining_it_spoils_the_other_samples(frozen_at):
    u = np.repeat([0.0, 1.0], [5, frozen_at + 55])
    y = np.round(response([2], [60, 1], u) / 0.004) * 0.004
    y[frozen_at:] = y[frozen_at]
    found = r.identify(u, y, degree=1)
    assert "frozen" in kinds(found) and found.summary["responses"][0]["gain"] == pytest.approx(2, rel=0.01)
