"""A valve that is seldom logged stays with its output when the clock jumps or starts again."""

import numpy as np
import pandas as pd
import pytest

from recursid import read_record

NIGHTS = {  # In UTC, ten hours before the clock changes
    "spring": ("2024-03-30 15:00", "Europe/Berlin"),
    "autumn": ("2024-10-26 15:00", "Europe/Berlin"),
    "spring in Chicago": ("2024-03-09 22:00", "America/Chicago"),
    "autumn in Chicago": ("2024-11-02 21:00", "America/Chicago"),
}
ORDERS = {
    "by time": lambda log: log,
    "newest first": lambda log: log[::-1],
    "by signal": lambda log: log.sort_values("tag", kind="stable"),
    "by signal, newest first": lambda log: log.sort_values("tag", kind="stable")[::-1],
}
MINUTES = np.arange(0, 1200, 5)
DATES = "%Y-%m-%d %H:%M:%S"


def written(folder, night, order, moves, form=DATES, minutes=MINUTES):
    """Each value is the true minute of its row."""
    start, zone = NIGHTS[night]
    signals = [pd.DataFrame({"tag": "valve", "value": moves}), pd.DataFrame({"tag": "room", "value": minutes})]
    log = pd.concat(signals, ignore_index=True).sort_values("value", kind="stable")
    dates = pd.Timestamp(start, tz="UTC") + pd.to_timedelta(log["value"], "min")
    local = dates.dt.tz_convert(zone).dt.tz_localize(None)
    log["time"] = local.dt.strftime(form) if form else ((local - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D"))
    ORDERS[order](log).to_csv(folder / "log.csv", index=False, float_format="%.7f")
    return folder / "log.csv"


def held(moves, minutes=MINUTES):
    return np.array(moves, float)[np.searchsorted(moves, minutes, "right") - 1]


def assert_together(record, moves, minutes=MINUTES):
    np.testing.assert_allclose(record.y[:, 0], minutes, atol=0.01)
    np.testing.assert_array_equal(record.u[:, 0], held(moves, minutes))


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("night", NIGHTS)
def test_daylight_saving_is_put_right_once_for_the_log(tmp_path, night, order):
    moves = [0, 200, 450, 730, 1000]
    record = read_record(written(tmp_path, night, order, moves), "valve", "room", "time")
    assert_together(record, moves)
    assert sum("daylight saving" in note for note in record.notes) == 1


@pytest.mark.parametrize("night", ["spring", "autumn"])
def test_serial_dates(tmp_path, night):
    moves = [0, 202, 452, 732, 1002]
    file = written(tmp_path, night, "by time", moves, form=None)
    assert_together(read_record(file, "valve", "room", "time", time_unit="d"), moves)


@pytest.mark.parametrize("order", ["by time", "newest first"])
@pytest.mark.parametrize("inside", [[570], [630], [560, 640], [540], [600], [550, 610]], ids=str)
def test_the_rows_around_it_place_a_move_in_the_repeated_hour(tmp_path, order, inside):
    moves = [0, 200, *inside, 1000]
    assert_together(read_record(written(tmp_path, "autumn", order, moves), "valve", "room", "time"), moves)


@pytest.mark.parametrize("order", ["by signal", "by signal, newest first"])
def test_a_valve_that_steps_back_places_itself(tmp_path, order):
    moves = [0, 580, 610, 1000]
    assert_together(read_record(written(tmp_path, "autumn", order, moves), "valve", "room", "time"), moves)


@pytest.mark.parametrize("order", ["by signal", "by signal, newest first"])
@pytest.mark.parametrize("move", [570, 630])
def test_a_move_that_cannot_be_placed_is_a_gap_of_an_hour(tmp_path, order, move):
    moves = [0, 200, move, 1000]
    record = read_record(written(tmp_path, "autumn", order, moves), "valve", "room", "time")
    np.testing.assert_array_equal(record.u[:, 0], np.where((MINUTES >= 570) & (MINUTES < 630), np.nan, held(moves)))
    assert any("may be the earlier time or the later" in note for note in record.notes)


def test_an_hourly_output(tmp_path):
    moves, minutes = [0, 180, 840], np.arange(0, 1200, 60)
    file = written(tmp_path, "autumn", "by time", moves, minutes=minutes)
    assert_together(read_record(file, "valve", "room", "time"), moves, minutes)


@pytest.mark.parametrize("night", ["spring", "autumn"])
def test_an_output_at_uneven_times(tmp_path, night):
    minutes = np.cumsum(np.tile([1, 1, 1, 1, 2, 14], 60)) - 9
    moves = [-8, 200, 730, 1000]
    file = written(tmp_path, night, "by time", moves, minutes=minutes)
    record = read_record(file, "valve", "room", "time", sample_time=60)
    assert len(record.y) == np.ptp(minutes) + 1
    assert record.u[:, 0].tolist().index(730) == 738


def test_a_pause_of_the_valve_is_no_change_if_the_output_runs_through_it(tmp_path):
    dates = pd.date_range("2024-03-30 15:00", periods=240, freq="5min")
    room = pd.DataFrame({"time": dates, "tag": "room", "value": MINUTES})
    valve = room[::4].assign(tag="valve").drop([132, 136, 140])
    pd.concat([room, valve]).to_csv(tmp_path / "log.csv", index=False)
    record = read_record(tmp_path / "log.csv", "valve", "room", "time")
    assert_together(record, valve["value"].tolist())


@pytest.mark.parametrize(("night", "start"), [("spring", "2024-03-31T08:00"), ("autumn", "2024-10-27T07:00")])
def test_a_part_is_chosen_by_the_local_time(tmp_path, night, start):
    record = read_record(written(tmp_path, night, "by time", [0, 200]), "valve", "room", "time", start=start)
    assert record.y[0, 0] == 900


@pytest.mark.parametrize("order", ORDERS)
def test_midnight_is_counted_once_for_the_log(tmp_path, order):
    moves, minutes = [0, 20, 40, 60, 500], MINUTES[:110]
    file = written(tmp_path, "spring", order, moves, "%H:%M:%S", minutes)
    assert_together(read_record(file, "valve", "room", "time"), moves, minutes)


@pytest.mark.parametrize("order", ["by time", "newest first"])
def test_the_output_counts_the_hours_for_the_valve(tmp_path, order):
    moves = [0, 200, 450, 730, 1000]
    assert_together(read_record(written(tmp_path, "spring", order, moves, "%M:%S.0"), "valve", "room", "time"), moves)


def test_hours_that_cannot_be_counted_get_a_note(tmp_path):
    record = read_record(written(tmp_path, "spring", "by signal", [0, 200, 450], "%M:%S.0"), "valve", "room", "time")
    assert any("whole hours early" in note for note in record.notes)
