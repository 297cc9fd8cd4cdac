import matio
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from matio.utils.converters.mattables import timetable_to_mat
from matio.utils.matclass import MatlabContainerMap, MatlabFunction, MatlabOpaque

from recursid import read_record
from recursid.cli import main

T = np.arange(12) / 4
U, Y = np.random.default_rng(0).normal(size=(2, 12, 1))
DURATIONS = pd.to_timedelta(T, "s").as_unit("ms")
DATES = pd.Timestamp("2024-03-01") + DURATIONS
versions = pytest.mark.parametrize("version", ["v7", "v7.3"])
pytestmark = pytest.mark.filterwarnings("ignore:duration_to_mat")  # Only of the format in which MATLAB would show it


def cell(*items):
    cells = np.empty((1, len(items)), object)
    for k, item in enumerate(items):
        cells[0, k] = np.array([item]) if isinstance(item, str) else np.atleast_2d(item)
    return cells


def assert_whole(record):
    np.testing.assert_array_equal([record.u, record.y], [U, Y])
    assert record.sample_time == 0.25


@versions
def test_an_iddata_object_gives_its_sample_time_names_and_experiments(tmp_path, version):
    fields = {"OutputData": cell(Y[:7], Y[7:]), "InputData": cell(U[:7], U[7:]), "Ts": cell(0.25, 0.25)}
    fields |= {"InputName": cell("valve"), "OutputName": cell("level"), "TimeUnit": np.array(["minutes"])}
    matio.save_to_mat(tmp_path / "a.mat", {"z": MatlabOpaque(fields, "iddata")}, version=version)
    for columns in (("valve", "level"), ("z.InputData", "z.y")):
        assert_whole(record := read_record(tmp_path / "a.mat", *columns))
        assert (record.input_names, record.time_unit, record.run_starts) == (("valve",), "min", (7,))


def test_simulinks_structure_with_time(tmp_path):
    signals = np.array(
        [[(U, 1, "drive"), (Y, 1, "speed")]], [(name, object) for name in ("values", "dimensions", "label")]
    )
    scipy.io.savemat(tmp_path / "a.mat", {"out": {"time": T[:, None], "signals": signals}})
    assert_whole(read_record(tmp_path / "a.mat", "out.signals(1).values", "speed"))


def test_version_7_3(tmp_path):
    matio.save_to_mat(tmp_path / "a.mat", {"t": T, "log": {"both": np.hstack([U, Y])}}, version="v7.3")
    assert_whole(read_record(tmp_path / "a.mat", "log.both:1", "log.both:2", "t"))


def frame(index=None):
    return pd.DataFrame({"u": U[:, 0], "y": Y[:, 0]}, index)


def structure(**fields):
    return np.array([[tuple(fields.values())]], [(name, object) for name in fields])


def at_a_rate(as_rate):
    fields = timetable_to_mat(frame(DURATIONS))
    start, step = (np.array([[each]], "m8[ms]") for each in (0, 250))
    rate = structure(origin=start, specifiedAsRate=np.bool_(as_rate), stepSize=step, sampleRate=np.float64(4))
    fields["any"][0, 0]["rowTimes"] = rate
    return MatlabOpaque(fields, "timetable")


def timeseries(data, time=None, unit="seconds", step=0.25):
    empty = np.empty((0, 0))
    info = {"Units": np.array([unit]), "Length": np.float64(len(T)), "Start_": np.float64(0)}
    info |= {"Increment_": np.float64(step), "Time_": empty} if time is None else {"Increment_": empty, "Time_": time}
    fields = {"Data_": data, "Time_": empty, "TimeInfo": MatlabOpaque(info, "tsdata.timemetadata")}
    return MatlabOpaque(fields, "timeseries")


@versions
@pytest.mark.parametrize(
    "made",
    [lambda: frame(DURATIONS), lambda: frame(DATES), lambda: at_a_rate(True), lambda: at_a_rate(False)],
    ids=["durations", "dates", "sample rate", "time step"],
)
def test_a_timetable_gives_its_row_times(tmp_path, version, made):
    matio.save_to_mat(tmp_path / "a.mat", {"log": made(), "rig": {"log": made()}}, version=version)
    for name in ("log", "rig.log"):
        assert_whole(record := read_record(tmp_path / "a.mat", f"{name}.u", f"{name}.y"))
        assert (record.time_unit, record.notes) == ("s", (f"The time is {name}.Time.",))


def test_signals_with_different_times_are_not_paired_silently(tmp_path):
    matio.save_to_mat(tmp_path / "a.mat", {"a": frame(DURATIONS), "b": frame(2 * DURATIONS), "c": frame(DURATIONS)})
    with pytest.raises(ValueError, match=r"different times, a\.Time and b\.Time"):
        read_record(tmp_path / "a.mat", "a.u", "b.y")
    assert_whole(read_record(tmp_path / "a.mat", "a.u", "c.y"))
    assert_whole(record := read_record(tmp_path / "a.mat", "a.u", "b.y", "c.Time"))
    assert record.notes == ()


@versions
def test_a_timeseries_gives_its_time_and_unit(tmp_path, version):
    variables = {"u": timeseries(U, unit="minutes"), "y": timeseries(Y, T[:, None], "minutes"), "other": timeseries(Y)}
    variables["both"] = timeseries(np.hstack([U, Y]).T[:, None, :], unit="minutes")
    matio.save_to_mat(tmp_path / "a.mat", variables, version=version)
    for columns in (
        ("u.Data_", "y.Data_"),
        ("u", "y"),
        ("u.Data", "y.Data", "u.Time"),
        ("both.Data_:1", "both.Data_:2"),
    ):
        assert_whole(record := read_record(tmp_path / "a.mat", *columns))
        assert record.time_unit == "min"
    with pytest.raises(ValueError, match="different times"):
        read_record(tmp_path / "a.mat", "u", "other")


@pytest.mark.parametrize("index", [DURATIONS, DATES, DATES.tz_localize("Europe/Oslo")], ids=["m", "M", "zoned"])
def test_a_parquet_file_gives_the_times_of_its_index(tmp_path, index):
    frame(index).to_parquet(tmp_path / "a.parquet")
    assert_whole(record := read_record(tmp_path / "a.parquet", "u", "y"))
    assert record.notes == ("The time is index.",)


def test_a_given_sample_time_stands_for_an_index_unless_that_is_named(tmp_path):
    frame(DATES).to_parquet(tmp_path / "a.parquet")
    record = read_record(tmp_path / "a.parquet", "u", "y", sample_time=7)
    assert (len(record.y), record.sample_time) == (len(DATES), 7) and "give --time index" in record.notes[0]
    assert len(read_record(tmp_path / "a.parquet", "u", "y", "index", sample_time=0.5).y) < len(DATES)


def test_times_that_go_unused_get_a_note(tmp_path):
    matio.save_to_mat(tmp_path / "a.mat", {"log": frame().assign(when=DATES)})
    assert "give --time log.when" in read_record(tmp_path / "a.mat", "log.u", "log.y").notes[0]
    frame(pd.Index(T, name="time")).to_parquet(tmp_path / "a.parquet")
    assert "give --time time" in read_record(tmp_path / "a.parquet", "u", "y").notes[0]


def words():
    return np.array([["valve", "level"]], np.dtypes.StringDType())


def function_handle():
    """One that refers to itself through its workspace, as that of a nested function does."""
    workspace = MatlabOpaque({}, "function_handle_workspace")
    workspace.properties["owner"] = workspace
    return MatlabFunction(structure(function=np.array(["@(x)x"]), workspace=workspace))


OTHERS = {
    "a string array": words,
    "a map": lambda: MatlabContainerMap({"gain": np.ones((1, 3)), "lag": np.ones((1, 1))}),
    "a function handle": function_handle,
    "a sparse matrix": lambda: scipy.sparse.csc_array(np.eye(12)),
    "a categorical array": lambda: pd.Categorical(["on", "off"] * 6),
}


@versions
@pytest.mark.parametrize("kind", OTHERS)
def test_a_variable_that_is_no_signal_is_passed_over(tmp_path, capsys, version, kind):
    made, cells = OTHERS[kind], np.empty((1, 2), object)
    cells[0, 0], cells[0, 1] = np.ones((1, 1)), made()
    variables = {"other": made(), "cells": cells, "t": T, "log": {"other": made(), "u": U, "y": Y}}
    matio.save_to_mat(file := tmp_path / "a.mat", variables, version=version)
    assert_whole(read_record(file, "log.u", "log.y", "t"))
    assert main(["inspect", str(file)]) == 0
    assert "sample time 0.25" in capsys.readouterr().out
    for name in ("other", "log.other", "cells(2)"):
        with pytest.raises(ValueError, match=f"is {kind}"):
            read_record(file, name, "log.y", "t")


@versions
def test_objects_that_refer_to_each_other(tmp_path, version):
    rig = MatlabOpaque({"u": U, "y": Y, "t": T[:, None]}, "Rig")
    rig.properties["sensor"] = MatlabOpaque({"parent": rig}, "Sensor")
    matio.save_to_mat(tmp_path / "a.mat", {"rig": rig}, version=version)
    assert_whole(read_record(tmp_path / "a.mat", "rig.u", "rig.y", "rig.t"))


def test_text_that_scipy_cannot_decode(tmp_path):
    remark = np.array(["warm \N{FIRE}"])
    matio.save_to_mat(tmp_path / "a.mat", {"remark": remark, "t": T, "u": U, "y": Y}, version="v7")
    assert_whole(read_record(tmp_path / "a.mat", "u", "y", "t"))
