import matio
import numpy as np
import pytest
import scipy.io
from matio.utils.matclass import MatlabOpaque

from recursid import read_record

T = np.arange(12) / 4
U, Y = np.random.default_rng(0).normal(size=(2, 12, 1))


def cell(*items):
    cells = np.empty((1, len(items)), object)
    for k, item in enumerate(items):
        cells[0, k] = np.array([item]) if isinstance(item, str) else np.atleast_2d(item)
    return cells


def assert_whole(record):
    np.testing.assert_array_equal([record.u, record.y], [U, Y])
    assert record.sample_time == 0.25


@pytest.mark.parametrize("version", ["v7", "v7.3"])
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
