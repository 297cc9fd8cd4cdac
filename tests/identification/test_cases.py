"""Small logs of known plants, each with one kind of trouble."""

from pathlib import Path

import numpy as np
import pytest

import recursid as r
from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.fit.denominator import Denominator
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import Group, Start, Structure
from recursid.identification.fit.structure import Path as InputPath

CASES = Path(__file__).parents[1] / "samples/cases"


def identified(name, time="t", inputs="u", setpoint=(), **options):
    return r.identify(r.read_record(CASES / f"{name}.csv", inputs, "y", time, setpoint=setpoint), **options)


def kinds(found):
    return {each["kind"]: each["rows"] for each in found.summary["diagnosis"]}


@pytest.mark.parametrize(
    ("name", "gain", "lags", "dead_time", "warned"),
    [
        ("step_at_start", 0.8, [110, 15], 0, set()),
        ("dead_time_25", 2, [15], 25, set()),
        ("sentinel", 2, [15], 0, {"bad_values"}),
        ("frozen_sensor", 2, [15], 0, {"frozen"}),
    ],
)
def test_lags(name, gain, lags, dead_time, warned):
    found = identified(name)
    (path,) = found.summary["responses"]
    assert path["gain"] == pytest.approx(gain, rel=0.02) and path["dead_time"] == pytest.approx(dead_time, abs=1)
    assert [lag["time_constant"] for lag in path["lags"]] == pytest.approx(lags, rel=0.1)
    assert set(kinds(found)) == warned
    step = np.cumsum(found.model.impulse_response(2000))
    assert step[-1] == pytest.approx(path["gain"], rel=1e-4) and not step[:dead_time].any()


def test_bad_rows_are_named():
    assert kinds(identified("sentinel"))["bad_values"] == [[130, 130], [410, 410]]
    ((first, last),) = kinds(identified("frozen_sensor"))["frozen"]
    assert abs(first - 471) <= 2 and last == 599


def test_one_gap():
    found = identified("one_gap")
    assert found.summary["responses"][0]["gain"] == pytest.approx(1.58, rel=0.02)


def test_ringing():
    found = identified("ringing_step")
    (path,) = found.summary["responses"]
    (mode,) = path["oscillations"]
    assert (path["gain"], mode["frequency"], mode["damping"]) == pytest.approx((1, 0.09, 0.1), rel=0.03)
    assert found.warnings == []


def test_logs_that_cannot_tell():
    assert "Feedback: u follows from y" in identified("closed_loop_fixed_setpoint").warnings[0]
    assert "one frequency cannot settle the model" in identified("one_sine", None).warnings[0]


def test_a_subspace_method_on_a_level_of_900():
    record = r.read_record(CASES / "offset_subspace.csv", "u", "y")
    with pytest.warns(r.DataWarning):
        r.Subspace(2).fit(record.u, record.y)
    model = r.Subspace(2, centre=True).fit(record.u, record.y).model
    assert model.frequency_response([0]).real.item() == pytest.approx(7.5, rel=0.03)
    assert identified("offset_subspace", None).summary["responses"][0]["gain"] == pytest.approx(7.5, rel=0.03)


@pytest.mark.parametrize(("name", "truth"), [("quiet_step", (1000, 40, 8)), ("rare_pulses", (-0.05, 30, 0))])
def test_sound_logs_that_look_faulty(name, truth):
    found = identified(name)
    (path,) = found.summary["responses"]
    assert (path["gain"], path["lags"][0]["time_constant"], path["dead_time"]) == pytest.approx(truth, rel=0.005)
    assert found.warnings == []


def test_an_input_without_effect_explains_nothing():
    found = identified("input_without_effect")
    assert found.summary["validation"]["unseen"]["fit"] < 5 and "poor_simulation" in kinds(found)


def test_a_narrow_interval_has_no_warning_against_it():
    found = identified("false_uncertain")
    low, high = found.summary["responses"][0]["gain_interval"]
    assert high - low < 0.05 * low and found.warnings == []


def lags_of(path):
    return [lag["time_constant"] for lag in path["lags"]]


def doubts(found):
    return [each["kind"] for each in found.summary["diagnosis"] if each["doubts_model"]]


@pytest.mark.parametrize("setpoint", ["sp", ()])
@pytest.mark.parametrize(
    ("name", "gain", "lags"),
    [("loop_moving_setpoint", 2, [1.5]), ("loop_same_sample", 2, [20, 5]), ("loop_unstable", -2, [-40, 3])],
)
def test_loops(name, gain, lags, setpoint):
    found = identified(name, setpoint=setpoint)
    (path,) = found.summary["responses"]
    assert path["gain"] == pytest.approx(gain, rel=0.025) and len(path["lags"]) == len(lags)
    for lag, truth in zip(path["lags"], lags, strict=True):
        low, high = lag["time_constant_interval"]
        assert low < truth < high < low + 2 * abs(truth)
    assert found.model.step_response(1).item() == 0 and doubts(found) == []


def test_a_fixed_set_point_is_noticed_through_noise_on_the_logged_input():
    assert "feedback" in doubts(identified("loop_noisy_output"))


def test_one_lag_and_a_dead_time_on_request():
    found = identified("degree_one", degree=1)
    (path,) = found.summary["responses"]
    assert (path["gain"], *lags_of(path), path["dead_time"]) == pytest.approx((2.95, 164, 50), rel=0.07)
    assert found.summary["validation"]["seen"]["fit"] > 97


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "gains", "lag", "fit"),
    [("worse_than_plain_meter", [0.45, 1], 120, 93), ("room_false_integrator", [25, 1], 10, 88)],
)
def test_buildings(name, gains, lag, fit):
    found = identified(name, inputs=["u", "out"])
    paths = found.summary["responses"]
    assert [path["gain"] for path in paths] == pytest.approx(gains, rel=0.12)
    assert [lags_of(path)[0] for path in paths] == pytest.approx([lag, lag], rel=0.1)
    assert found.summary["validation"]["seen"]["fit"] > fit and not any(path["integrates"] for path in paths)


def test_friction():
    (path,) = identified("friction").summary["responses"]
    assert (path["gain"], *lags_of(path), path["actuator"]["friction"]) == pytest.approx((20, 0.2, 0.8), rel=0.01)
    assert path["oscillations"] == []


def test_saturation():
    found = identified("saturation")
    (path,) = found.summary["responses"]
    assert (path["gain"], *lags_of(path)) == pytest.approx((0.04, 20, 4), rel=0.02)
    assert (path["actuator"]["below"], path["actuator"]["above"]) == pytest.approx((25, 80), abs=0.3)
    assert "u saturates below 25.1 and above 79.9" in repr(found) and doubts(found) == []


def test_a_held_start_may_not_share_the_gain_with_a_step_within_the_dead_time():
    u = np.append(np.zeros(59), np.ones(1000))
    signals = Signals(u[None], u, np.ones(len(u), bool), np.array([0, len(u)]), np.zeros((0, len(u))))

    def is_admitted(dead_time, start):
        lag = Group((InputPath(0, dead_time),), Denominator((5.0,)))
        return ModelSet().admitted(signals, Structure((lag,), start=start)) is not None

    assert not is_admitted(92, Start.HELD)
    assert is_admitted(92, Start.FREE)
    assert is_admitted(30, Start.HELD)
