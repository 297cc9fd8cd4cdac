"""Time stamps in a stream, against what `read_record` makes of the same rows."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from streams import U, Y, csv_lines, measured, notes, of_kind, track
from zoo import simulate

import recursid

N = 190  # Fewer than the inputs that an estimator remembers
K = np.arange(N)


def dates(first, seconds, form, zone=None, count=N):
    moments = [datetime.fromisoformat(first).replace(tzinfo=UTC) + timedelta(seconds=seconds * k) for k in range(count)]
    return [each.astimezone(ZoneInfo(zone or "UTC")).strftime(form) for each in moments]


def tracked(folder, lines, *options, **columns):
    events = track(folder, lines, "--predict", *options, **columns)
    estimator = recursid.load(folder / "state.json")
    return events, estimator._recent[: estimator.samples_seen, 0], measured(events), estimator.sample_time


def assert_as_the_reader(folder, lines, *options, **settings):
    events, u, y, sample_time = tracked(folder, lines, *options)
    record = recursid.read_record(folder / "stream.txt", "u", "y", "t", **settings)
    assert sample_time == pytest.approx(record.sample_time, rel=0.01)
    np.testing.assert_allclose(u, record.u[:, 0], atol=1e-9)
    np.testing.assert_allclose(y, record.seen[:, 0], atol=1e-9)
    return events


ISO = "%Y-%m-%d %H:%M:%S"
STAMPS = {
    "tenths": K / 10,
    "jitter": K + np.random.default_rng(0).uniform(-0.1, 0.1, N),
    "skips": np.delete(np.arange(N), [3, 50, 51, 52, 120, N - 2]),
    "unix ms": 1_700_000_000_000 + 250 * K,
    "unix ns": 1_700_000_000_000_000_000 + 10**8 * K,
    "serial dates": (45000 + K / 1440).round(5),
    "whole seconds at 5 Hz": (K + 2) // 5,
    "iso": dates("2024-01-01", 0.5, "%Y-%m-%dT%H:%M:%S.%fZ"),
    "zones": dates("2024-03-31", 60, "%Y-%m-%dT%H:%M:%S%z", "Europe/Oslo"),
    "spring": dates("2024-03-31", 60, ISO, "Europe/Oslo"),
    "autumn": dates("2024-10-26 23:00", 60, ISO, "Europe/Oslo"),
    "hourly in autumn": dates("2024-11-01", 3600, ISO, "America/New_York"),
    "german": dates("2024-01-01 23:00", 60, "%d.%m.%Y %H:%M"),
    "american": dates("2024-01-31 23:00", 600, "%m/%d/%Y %I:%M:%S %p"),
    "british": dates("2024-01-31 23:00", 600, "%d/%m/%Y %H:%M"),
    "matlab": dates("2024-01-01", 2, "%d-%b-%Y %H:%M:%S"),
    "midnight": dates("2024-01-01 23:58", 1, "%H:%M:%S"),
    "stopwatch": dates("2024-01-01 00:59", 1, "%M:%S.0"),
}


@pytest.mark.parametrize("kind", STAMPS)
def test_stamps_give_the_readers_samples(tmp_path, kind):
    events = assert_as_the_reader(tmp_path, csv_lines(STAMPS[kind]))
    assert of_kind(events, "dropped") + of_kind(events, "malformed") == []


@pytest.mark.parametrize("kind", ["tenths", "unix ms", "spring", "autumn", "midnight"])
def test_an_event_has_the_time_that_its_row_had(tmp_path, kind):
    events, *_ = tracked(tmp_path, csv_lines(STAMPS[kind]))
    times = [each["time"] for each in of_kind(events, "prediction")]
    assert times == [each.replace(" ", "T") if isinstance(each, str) else each for each in STAMPS[kind]]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("shortest", "longest", "rows"), [(0.6, 1.9, 130), (0.1, 0.4, 600)], ids=["slow", "fast"])
def test_uneven_rows_are_resampled_as_the_reader_does(tmp_path, seed, shortest, longest, rows):
    steps = np.random.default_rng(seed).uniform(shortest, longest, rows)
    steps[100] = 17
    events, u, y, _ = tracked(tmp_path, csv_lines(steps.cumsum()), "--sample-time", 1)
    record = recursid.read_record(tmp_path / "stream.txt", "u", "y", "t", sample_time=1)
    np.testing.assert_allclose(y, record.seen[:, 0], atol=1e-9)

    # The reader sees the steps after a gap too, which may move its start by a sample.
    differs = ~np.isclose(u, record.u[:, 0], atol=0.005, equal_nan=True)[:-2]
    assert set(np.flatnonzero(differs)) <= set(np.isnan(u).argmax() + np.array([-1, 0]))
    assert np.isnan(u).sum() >= 15
    assert "resampled to even samples of 1" in notes(events)


def test_rows_a_little_out_of_order_or_sent_twice(tmp_path):
    lines = csv_lines(K)
    for row in (2, 60, 100):
        lines[row : row + 3] = lines[row + 2], lines[row], lines[row + 1]
    lines.insert(150, lines[149])
    events = assert_as_the_reader(tmp_path, lines)
    assert of_kind(events, "dropped") == [{"event": "dropped", "line": 151, "reason": "its time stamp repeats"}]


def test_an_input_and_an_output_in_rows_of_their_own(tmp_path):
    lines = ["t,u,y"]
    for k in K:
        lines += [f"{k},,{Y[k]}", f"{k},{U[k]},"]
    assert_as_the_reader(tmp_path, lines)


def test_an_input_that_is_sent_only_when_it_changes_is_held(tmp_path):
    u = [U[k] if k % 7 == 0 else "" for k in K]
    assert "keeps its value" in notes(assert_as_the_reader(tmp_path, csv_lines(K, u)))


def test_inputs_are_held_through_the_silences_of_a_deadband(tmp_path):
    rng = np.random.default_rng(0)
    stamps = rng.choice([1, 1, 1, 2, 15], 52).cumsum()
    y = (rng.choice([-1, 1], 52) * rng.uniform(1, 1.2, 52)).cumsum()
    _, u, _, _ = tracked(tmp_path, csv_lines(stamps, [1] * 52, y), "--sample-time", 1.5)
    assert (u == 1).all()


@pytest.mark.parametrize("wild", [1e9, 500, 130, -5, 0, "2024-01-01"])
@pytest.mark.parametrize("row", [5, 100])
def test_a_wild_stamp_costs_only_its_own_row(tmp_path, wild, row):
    stamps = (K + 10).tolist()
    stamps[row] = wild
    events, _, y, _ = tracked(tmp_path, csv_lines(stamps))
    assert [each["line"] for each in of_kind(events, "dropped")] == [row + 2]
    np.testing.assert_array_equal(y, np.where(row == K, np.nan, Y[:N]))


def test_a_wild_last_stamp_does_not_hide_the_next_stream(tmp_path):
    track(tmp_path, csv_lines([*range(50), 1e9]))
    track(tmp_path, csv_lines(range(50, 100)))
    assert recursid.load(tmp_path / "state.json").samples_seen == 100


@pytest.mark.parametrize("later", [0, 10**6])
def test_time_that_starts_again_or_jumps_far_starts_an_experiment(tmp_path, later):
    events = track(tmp_path, csv_lines([*range(100), *range(later, later + 100)]))
    expected = recursid.AdaptiveARMAX(2)
    expected.run(U[:100], Y[:100])
    expected.run(np.full(200, U[100]), np.full(200, np.nan))
    expected.run(U[100:200], Y[100:200])
    np.testing.assert_array_equal(recursid.load(tmp_path / "state.json").parameters, expected.parameters)
    assert "at line 102, so another experiment starts" in notes(events)


@pytest.mark.parametrize("first", [0, 1, 130, 280, 295])
@pytest.mark.parametrize("last", [300, 299])
def test_rows_that_come_again_are_passed_over(tmp_path, first, last):
    lines = csv_lines()
    events, _, y, _ = tracked(tmp_path, lines[:301] + lines[1 + first : 1 + last] + lines[301:])
    np.testing.assert_array_equal(y, Y)
    assert "From line 302 on, the rows go back" in notes(events)


@pytest.mark.parametrize("uptime", [0, 5, 100, 280])
def test_a_logger_that_reboots_twice_loses_no_row(tmp_path, uptime):
    u, y = simulate(900)
    stamps = [*range(300), *np.arange(300) + uptime + 0.002, *np.arange(300) + uptime + 0.005]
    events, _, found, _ = tracked(tmp_path, csv_lines(stamps, u, y))
    np.testing.assert_array_equal(found, y)
    assert notes(events).count("Time starts again") == 2


def test_a_reboot_that_begins_with_the_same_rows_loses_only_those(tmp_path):
    y = Y.copy()
    y[:10] = y[300:310] = 20
    _, _, found, _ = tracked(tmp_path, csv_lines([*range(300), *range(300)], [0] * 600, y))
    np.testing.assert_array_equal(found[-290:], y[-290:])


def test_a_clock_that_was_wrong_for_some_rows(tmp_path):
    stamps = np.arange(600)
    stamps[300:305] += 10**8
    np.testing.assert_array_equal(tracked(tmp_path, csv_lines(stamps))[2], Y)


def test_a_late_row_at_the_change_in_spring_does_not_change_the_clock_again(tmp_path):
    lines = csv_lines(STAMPS["spring"])
    lines.insert(62, lines[60])
    np.testing.assert_array_equal(tracked(tmp_path, lines)[2], Y[:N])


def test_a_time_of_day_that_goes_on_the_next_morning(tmp_path):
    stamps = np.datetime64("2024-01-01T00:00") + np.r_[:4300, 5200:5500]
    u, y = simulate(len(stamps))
    np.testing.assert_array_equal(tracked(tmp_path, csv_lines([str(each)[11:] for each in stamps], u, y))[2], y)


@pytest.mark.parametrize(("end", "first"), [(170, 185), (200, 100), (200, 190)])
def test_a_stop_or_an_overlap_at_the_change_in_autumn(tmp_path, end, first):
    """The clock goes back at row 180."""
    lines = csv_lines(dates("2024-10-26 22:00", 60, ISO, "Europe/Oslo", count=400))
    track(tmp_path, lines[: 1 + end])
    track(tmp_path, lines[1 + first :])
    assert recursid.load(tmp_path / "state.json").samples_seen == 400


def test_the_order_of_day_and_month_is_kept_for_the_next_run(tmp_path):
    lines = csv_lines(STAMPS["british"])
    track(tmp_path, lines[:5])
    track(tmp_path, lines[20:])
    assert recursid.load(tmp_path / "state.json").samples_seen == N


def test_a_backlog_that_is_stamped_on_arrival_is_refused(tmp_path, capsys):
    stamps = 1.7e9 + np.random.default_rng(0).exponential(5e-5, 80).cumsum()
    track(tmp_path, csv_lines(stamps), status=2)
    assert "as a backlog is if it is stamped on arrival" in capsys.readouterr().err


def test_rows_that_become_far_too_slow_are_noted(tmp_path):
    assert "far too slowly" in notes(track(tmp_path, csv_lines(np.repeat([1, 10], [50, 25]).cumsum())))


def test_two_rows_do_not_fix_the_sample_time(tmp_path):
    assert "too few" in notes(track(tmp_path, csv_lines([0.7, 1])))
    track(tmp_path, csv_lines(range(2, 100)))
    assert recursid.load(tmp_path / "state.json").sample_time == pytest.approx(1, rel=0.01)


def test_an_input_that_comes_seldom_after_the_first_rows_is_held_on_request(tmp_path):
    lines = csv_lines(K, [1] * 20 + [""] * (N - 20))
    assert "give --hold" in notes(track(tmp_path, lines))
    (tmp_path / "state.json").unlink()
    assert (tracked(tmp_path, lines, "--hold")[1] == 1).all()


def test_a_rate_that_changes_for_a_while_keeps_the_sample_time(tmp_path):
    steps = np.repeat([1, 0.5, 1], [100, 100, 400])
    events, _, y, _ = tracked(tmp_path, csv_lines(steps.cumsum()))
    assert len(y) == 550
    assert "uneven" in notes(events)
    assert "even again" in notes(events)
    np.testing.assert_array_equal(y[-300:], Y[-300:])


def test_inputs_are_held_soon_after_the_rate_has_fallen(tmp_path):
    _, u, _, _ = tracked(tmp_path, csv_lines(np.repeat([1, 3], [50, 40]).cumsum()))
    assert np.isfinite(u[80:]).all()


def test_a_clock_that_runs_a_little_fast_loses_no_sample(tmp_path):
    _, _, y, _ = tracked(tmp_path, csv_lines(0.995 * np.arange(600)), "--sample-time", 1)
    np.testing.assert_array_equal(y, Y)


def test_the_stamps_of_mosquitto_have_their_offset_after_a_z(tmp_path):
    events, *_ = tracked(tmp_path, csv_lines(dates("2024-07-01", 1, "%Y-%m-%dT%H:%M:%S.%fZ%z", "Europe/Oslo")))
    assert of_kind(events, "prediction")[0]["time"] == "2024-07-01T00:00:00Z"


def test_a_date_and_a_time_in_two_columns(tmp_path):
    lines = csv_lines(dates("2024-02-01 23:00", 60, "%d/%m/%Y,%H:%M"), header="day,t,u,y")
    columns = ["--time", "day", "t", "--input", "u", "--output", "y", "--day-first"]
    events, _, y, sample_time = tracked(tmp_path, lines, columns=columns)
    assert (len(y), sample_time, events[-1]["time"]) == (N, 60, "2024-02-02T02:09:00")


@pytest.mark.parametrize(
    ("header", "options", "seconds"),
    [("t", [], 60), ("t", ["--time-unit", "mm:ss"], 1), ("t (mm:ss)", [], 1)],
)
def test_two_fields_are_hours_and_minutes_unless_something_says_otherwise(tmp_path, header, options, seconds):
    lines = csv_lines(dates("2024-01-01", 1, "%M:%S"), header=f"{header},u,y")
    events, _, _, sample_time = tracked(tmp_path, lines, *options)
    assert sample_time == seconds
    assert ("--time-unit mm:ss" in notes(events)) == (seconds == 60)
