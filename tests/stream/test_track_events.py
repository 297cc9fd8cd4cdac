"""What `recursid track` prints, and what it starts from."""

import json

import numpy as np
import pytest
from streams import U, Y, assert_same_state, csv_lines, measured, notes, of_kind, track, write
from zoo import PLANT, simulate

import recursid
from recursid.cli import main
from recursid.stream import assessments


def test_the_state_and_the_predictions_are_those_of_the_library(tmp_path):
    events = track(tmp_path, csv_lines(np.arange(600) / 2), "--predict", "--delay", 1)
    expected = recursid.AdaptiveARMAX(2, delay=1)
    trace = expected.run(U, Y)
    saved = recursid.load(tmp_path / "state.json")
    assert_same_state(saved, expected)
    assert saved.sample_time == 0.5
    printed = [each["outputs"]["y"] for each in of_kind(events, "prediction")]
    np.testing.assert_array_equal(np.array([each["predicted"] for each in printed], float), trace.prediction)
    np.testing.assert_allclose(np.array([each["upper"] for each in printed], float), trace.interval()[1])
    assert [(each["sample"], each["time"]) for each in events[-2:]] == [(598, 299), (599, 299.5)]


def test_a_change_and_a_spike_are_told_with_their_samples(tmp_path):
    u, y = simulate(3000)
    y[2000:] = simulate(3000, u=2 * u, seed=1)[1][2000:]
    y[1000] = 500
    events = track(tmp_path, csv_lines(u=u, y=y))
    (change,) = of_kind(events, "change")
    assert 2000 <= change["sample"] < 2200
    assert recursid.load(tmp_path / "state.json").changes == [change["sample"]]
    assert events[1] == {"event": "rejected", "sample": 1000, "time": 1000, "values": {"y": 500}}


def test_assessments_come_at_the_interval_and_at_the_end_in_the_columns_names(tmp_path):
    lines = [f"{k},{u},0,{y}" for k, (u, y) in enumerate(zip(U, Y, strict=True))]
    columns = ["--time", "t", "--input", "valve", "fan", "--output", "level"]
    events = track(tmp_path, ["t (min),valve,fan,level", *lines], "--assess-every", 250, columns=columns)
    assert events[0]["text"] == "The stamps show a sample time of 1 min."
    assert [each["sample"] for each in events[1:]] == [249, 499, 599]
    last = events[-1]
    assert (last["trusted"], last["time_unit"]) == (False, "min")
    assert "Too little excitation: fan has never moved." in last["warnings"]
    path = last["responses"][0]
    assert (path["input"], path["output"]) == ("valve", "level")
    assert path["gain"] == pytest.approx(PLANT.step_response(200, squeeze=True)[-1], rel=0.05)


def test_assessments_that_were_not_asked_for_wait_their_turn(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(assessments.time, "monotonic", lambda: now[0])
    done = []

    class Slow:
        is_assessed = False

        def assess(self):
            now[0] += 2
            done.append(self)

    first, second, third = Slow(), Slow(), Slow()
    queue = assessments.Assessments(are_asked_for=False)
    for plant in (first, second, third, second):
        queue.request(plant)
    assert done == [first]
    now[0] += 30
    queue.serve()
    assert done == [first, second]


def test_a_forecast_holds_the_inputs_and_changes_nothing(tmp_path):
    events = track(tmp_path, csv_lines()[:201], "--forecast", 5)
    expected = recursid.AdaptiveARMAX(2)
    expected.run(U[:200], Y[:200])
    assert events[-1]["outputs"]["y"]["predicted"] == expected.forecast([U[199]] * 5, squeeze=True).prediction.tolist()
    assert_same_state(recursid.load(tmp_path / "state.json"), expected)


def test_a_stream_without_stamps_or_inputs(tmp_path):
    events = track(tmp_path, ["y", *Y], "--predict", "--sample-time", "500ms", columns=["--output", "y"])
    np.testing.assert_array_equal(measured(events), Y)
    assert "time" not in events[0]
    assert recursid.load(tmp_path / "state.json").sample_time == 0.5


def test_each_of_many_plants_is_tracked_as_if_alone(tmp_path):
    records = {"slow": (60, *simulate(300, seed=1)), "a,b": (1, *simulate(300, seed=2))}
    lines = ["t,u,y,tag"]
    for k in range(300):
        lines += [f'{k * period},{u[k]},{y[k]},"{name}"' for name, (period, u, y) in records.items()]
    lines[100:100] = [f"5,1,{k},stuck" for k in range(5)]
    events = track(tmp_path, lines, "--by", "tag")
    saved = recursid.load(tmp_path / "state.json")
    for name, (period, u, y) in records.items():
        alone = recursid.AdaptiveARMAX(2)
        alone.run(u, y)
        assert_same_state(saved[name], alone)
        assert saved[name].sample_time == period
    assert [each["plant"] for each in events if "never changes" in each.get("text", "")] == ["stuck"]


def test_plants_past_the_limit_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("recursid.stream.plants.MOST_PLANTS", 2)
    events = track(tmp_path, ["t,u,y,tag", "0,1,2,a", "0,1,2,b", "0,1,2,c", "1,1,2,a"], "--by", "tag")
    assert events[0] == {"event": "malformed", "line": 4, "reason": "it names a new plant, and the limit is 2"}


@pytest.fixture(scope="module")
def identified(tmp_path_factory):
    """Of the first 400 rows."""
    folder = tmp_path_factory.mktemp("identified")
    log = write(folder / "log.csv", csv_lines()[:401])
    assert main(["identify", str(log), "--time", "t", "--input", "u", "--output", "y", "--out", str(folder)]) == 0
    return folder


@pytest.mark.parametrize("first", [0, 390, 400, 420])
def test_it_goes_on_where_identify_ended(tmp_path, identified, first):
    track(tmp_path, ["t,u,y", *csv_lines()[1 + first :]], "--resume", identified)
    expected = recursid.load(identified / "estimator.json")
    u, y = U.copy(), Y.copy()
    u[400:first] = y[400:first] = np.nan
    expected.run(u[400:], y[400:])
    assert_same_state(recursid.load(tmp_path / "state.json"), expected)


DATES = np.datetime64("2024-01-01T10:00:00") + np.arange(600)
UNEVEN = np.random.default_rng(0).uniform(0.2, 0.6, 600).cumsum()
CLOCKS = {
    "dates": ("t", DATES, "t", DATES),
    "times of day": ("t", [str(each)[11:] for each in DATES], "t", [str(each)[11:] for each in DATES]),
    "unix ms, then dates": ("t", 1000 * DATES.astype(int), "t", DATES),
    "minutes, then seconds": ("t (min)", range(600), "t (s)", range(0, 36000, 60)),
    "uneven": ("t", UNEVEN, "t", UNEVEN),
}


@pytest.mark.parametrize("clock", CLOCKS)
def test_the_rows_of_identifys_log_are_known_on_any_clock(tmp_path, clock):
    heading, stamps, later_heading, later_stamps = CLOCKS[clock]
    log = write(tmp_path / "log.csv", csv_lines(stamps, header=f"{heading},u,y")[:521])
    options = ["--time", "t", "--input", "u", "--output", "y", "--method", "adaptive", "--degree", "2"]
    assert main(["identify", str(log), *options, "--out", str(tmp_path)]) == 0
    events = track(tmp_path, csv_lines(later_stamps, header=f"{later_heading},u,y"), "--resume", tmp_path)
    before = recursid.load(tmp_path / "estimator.json").samples_seen
    assert recursid.load(tmp_path / "state.json").samples_seen == pytest.approx(600 / 520 * before, rel=0.02)
    assert "seen before" in notes(events)


def test_another_log_from_time_zero_is_another_experiment(tmp_path, identified):
    events = track(tmp_path, csv_lines(None, *simulate(100, seed=5)), "--resume", identified)
    assert "another experiment" in notes(events)
    assert recursid.load(tmp_path / "state.json").samples_seen == 400 + 200 + 100


def test_each_of_many_plants_can_start_from_identify(tmp_path, identified):
    lines = ["t,u,y,tag", *(f"{line},{tag}" for line in csv_lines()[1:21] for tag in "ab")]
    assert "Every row is taken as new" in notes(
        track(tmp_path, lines[:1] + lines[1::2], "--resume", identified, "--by", "tag")
    )
    track(tmp_path, lines[:1] + lines[2::2], "--resume", identified, "--by", "tag")
    assert [each.samples_seen for each in recursid.load(tmp_path / "state.json").values()] == [620, 620]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--degree", 7], "--degree cannot change"),
        (["--sample-time", 2], "--sample-time cannot change"),
        (["--input", "v"], "is for 1 inputs and 1 outputs"),
    ],
)
def test_an_option_cannot_change_what_identify_found(tmp_path, identified, capsys, options, cause):
    track(tmp_path, csv_lines(), "--resume", identified, *options, status=2)
    assert cause in capsys.readouterr().err


def test_a_stream_in_another_unit_than_the_model_is_refused(tmp_path, identified, capsys):
    track(tmp_path, csv_lines(range(10**6, 2 * 10**6, 1000)), "--resume", identified, status=2)
    assert "does not suit the sample time of 1" in capsys.readouterr().err
    assert not (tmp_path / "state.json").exists()


def test_only_an_adaptive_estimator_is_taken(tmp_path, capsys):
    recursid.RLS(2).save(tmp_path / "other.json")
    track(tmp_path, csv_lines(), "--resume", tmp_path / "other.json", status=2)
    assert "holds no AdaptiveARMAX" in capsys.readouterr().err


def test_names_stay_text(tmp_path):
    name = '\x1b[2J"x\u2028'
    line = json.dumps({"t": 0, "u": 1, "y": 2, "tag": name})
    (event,) = track(tmp_path, [line], "--by", "tag", "--predict", columns=["--input", "u", "--output", "y"])
    assert event["plant"] == name.strip()
