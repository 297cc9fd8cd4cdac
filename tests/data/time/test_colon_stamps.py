"""Stamps of two fields: minutes and seconds, or hours and minutes."""

from datetime import time, timedelta

import numpy as np
import openpyxl
import pytest

from recursid import read_record
from recursid.cli import main

K = np.arange(200)


def minutes(seconds, digits=0):
    width = 3 + digits if digits else 2
    return [f"{'-' * int(each < 0)}{abs(each) // 60:02.0f}:{abs(each) % 60:0{width}.{digits}f}" for each in seconds]


def read(folder, stamps, heading="t,u,y", separator=",", **options):
    rows = [separator.join([stamp, str(k // 10), str(k)]) for k, stamp in enumerate(stamps)]
    (folder / "log.csv").write_text("\n".join([heading, *rows]))
    return read_record(folder / "log.csv", "u", "y", 1, **options)


def assert_even(record, period):
    np.testing.assert_array_equal(record.y[:, 0], K)
    assert record.sample_time == pytest.approx(period)
    assert record.run_starts == ()
    assert "give --time-unit" not in " ".join(record.notes)


@pytest.mark.parametrize(
    ("stamps", "period"),
    [
        pytest.param(minutes(K / 2, 1), 0.5, id="a fraction"),
        pytest.param(minutes(K / 50, 3), 0.02, id="milliseconds"),
        pytest.param([each.removesuffix(".0") for each in minutes(K / 2, 1)], 0.5, id="some fractions"),
        pytest.param(minutes(K / 2 - 10, 1), 0.5, id="before a trigger"),
        pytest.param(minutes(3000 + 30.5 * K, 1), 30.5, id="past 59 minutes"),
        pytest.param(minutes((3550 + K / 2) % 3600, 1), 0.5, id="a full hour"),
        pytest.param(minutes(60 * K % 3600, 1), 60, id="three full hours"),
        pytest.param(minutes((3550 + K) % 3600), 1, id="a full hour without fractions"),
        pytest.param([*minutes(3550 + K[:50]), *(f"1:{each}" for each in minutes(K[:150]))], 1, id="a stopwatch"),
    ],
)
def test_the_stamps_show_that_they_are_minutes_and_seconds(tmp_path, stamps, period):
    assert_even(read(tmp_path, stamps), period)


@pytest.mark.parametrize("separator", [";", "\t", " "])
def test_a_decimal_comma(tmp_path, separator):
    stamps = [each.replace(".", ",") for each in minutes(K / 2, 1)]
    assert_even(read(tmp_path, stamps, separator.join("tuy"), separator), 0.5)


@pytest.mark.parametrize(
    "heading",
    [
        *(f"{name},u,y" for name in ["Time (mm:ss)", "t [min:sec]", "MM:SS", "time_mm_ss", "Elapsed [mm]:ss", "m:s"]),
        "t,u,y\n[mm:ss],[V],[K]",
        "t,u,y\nmin:s,,",
    ],
)
def test_the_heading_shows_it(tmp_path, heading):
    assert_even(read(tmp_path, minutes(2 * K), heading), 2)


def test_hundredths_after_a_second_colon(tmp_path):
    stamps = [each.replace(".", ":") for each in minutes(K / 4, 2)]
    assert_even(read(tmp_path, stamps, "Time (mm:ss:cc),u,y"), 0.25)
    with pytest.raises(ValueError, match=r"line 5: '00:00:75' .* is not a time like the others"):
        read(tmp_path, stamps)


@pytest.mark.parametrize(
    ("heading", "period", "remedy", "corrected"),
    [("t", 60, "mm:ss", 1), ("Time (min)", 1, "hh:mm", 60)],
    ids=["bare", "unit"],
)
def test_a_guess_comes_with_a_remedy_that_works(tmp_path, heading, period, remedy, corrected):
    stamps = minutes(750 + K)
    record = read(tmp_path, stamps, f"{heading},u,y")
    assert record.sample_time == period
    assert f"give --time-unit {remedy}." in record.notes[0]
    assert_even(read(tmp_path, stamps, f"{heading},u,y", time_unit=remedy), corrected)


def test_the_unit_of_the_sample_time_says_nothing_of_the_stamps(tmp_path):
    assert len(read(tmp_path, minutes(480 + K), time_unit="s", sample_time=60).y) == len(K)


def test_hours_and_minutes_need_no_note_if_the_log_shows_them(tmp_path):
    assert_even(read(tmp_path, minutes(K), "Time (hh:mm),u,y", time_unit="s", sample_time=60), 60)
    assert_even(read(tmp_path, minutes((1400 + K) % 1440)), 60)
    assert_even(read(tmp_path, [f"12:{each}".removesuffix(":00") for each in minutes(10 * K)]), 10)


def test_a_duration_may_go_on_in_days(tmp_path):
    assert_even(read(tmp_path, [str(timedelta(minutes=10 * k)) for k in range(200)], "t;u;y", ";"), 600)


def test_plain_numbers_under_such_a_heading_get_a_note(tmp_path):
    assert "no colons" in read(tmp_path, [each.replace(":", ".") for each in minutes(K)], "mm:ss,u,y").notes[0]


@pytest.mark.parametrize(
    ("cell", "shown", "heading", "period"),
    [
        pytest.param(lambda k: timedelta(seconds=k / 2), "mm:ss.0", "t", 0.5, id="a time"),
        pytest.param(lambda k: timedelta(minutes=10 * k), "[mm]:ss", "t", 600, id="past a day"),
        pytest.param(lambda k: minutes([k / 2], 1)[0], "@", "t", 0.5, id="text"),
        pytest.param(lambda k: time(*divmod(k, 60)), "h:mm", "Time (mm:ss)", 1, id="typed and taken for hours"),
        pytest.param(lambda k: time(*divmod(k, 60)), "mm:ss", "Time (mm:ss)", 60, id="whole minutes"),
    ],
)
def test_the_cells_of_a_spreadsheet(tmp_path, cell, shown, heading, period):
    book = openpyxl.Workbook()
    book.active.append([heading, "u", "y"])
    for k in K.tolist():
        book.active.append([cell(k), k // 10, k])
        book.active.cell(k + 2, 1).number_format = shown
    book.save(tmp_path / "log.xlsx")
    assert_even(read_record(tmp_path / "log.xlsx", "u", "y", 1), period)


def test_a_spreadsheet_adds_a_third_field_from_24_minutes_on(tmp_path):
    stamps = [each + ":00" * (each >= "24") for each in minutes(10 * K)]
    assert_even(read(tmp_path, stamps, "Time (mm:ss),u,y"), 10)


@pytest.mark.parametrize(
    ("stamps", "heading"),
    [
        pytest.param(minutes(K / 2, 1), "t", id="fractions"),
        pytest.param([each.replace(".", ",") for each in minutes(K / 10, 1)], "t", id="commas"),
        pytest.param(minutes(30 * K), "mm:ss", id="past 59 minutes"),
        pytest.param(minutes((3570 + K) % 3600, 1), "t", id="a full hour"),
        pytest.param(minutes((1410 + K) % 1440), "t", id="midnight"),
    ],
)
def test_a_part_is_chosen_by_the_stamps_as_they_are_written(tmp_path, stamps, heading):
    part = {"start": stamps[21], "end": stamps[149], "exclude": (stamps[51], stamps[59])}
    record = read(tmp_path, stamps, f"{heading};u;y", ";", **part)
    np.testing.assert_array_equal(record.y[:, 0], np.where((K > 50) & (K < 60), np.nan, K)[21:150])


def test_a_date_does_not_make_them_hours(tmp_path, capsys):
    rows = [f"2024-03-13,{stamp},{k // 10 % 2},{k % 7}" for k, stamp in enumerate(minutes(K / 2, 1))]
    (tmp_path / "log.csv").write_text("\n".join(["day,t,u,y", *rows]))
    with pytest.raises(ValueError, match="no hour, so give it alone"):
        read_record(tmp_path / "log.csv", "u", "y", ["day", "t"])
    assert main(["inspect", str(tmp_path / "log.csv")]) == 0
    assert "sample time 0.5 s" in capsys.readouterr().out
