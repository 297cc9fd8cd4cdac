"""A measured record as a study's system. It has no true model, so it has no oracle."""

import os
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from recursid._arrays import Array, count, flag
from recursid.bench.plants.plant import Structure
from recursid.data.record import Record

FOLDER_VARIABLE = "RECURSID_RECORDS"
TARGET = "recursid.bench.plants.measured.Measured"
_MOST_STATES = 10
_TRUTHS = ("models", "models_late_by", "armax", "autocovariances", "noise_covariance", "moving_average", "n_errors")


class Measured(Structure):
    """`file`, `inputs`, `outputs` and `time` are as for `read_record`, which also gets `reading`.

    `degree`, `direct` and `dead_time` are what the methods are told. `source` says where the record comes from.
    `in_development` marks a record on which the methods were developed, so that a report sets it apart.
    """

    def __init__(
        self,
        file: str,
        inputs: Any,
        outputs: Any,
        degree: int = 2,
        time: str | int | None = None,
        direct: bool = True,
        dead_time: int = 0,
        source: str = "",
        in_development: bool = False,
        **reading: str,
    ) -> None:
        record = _read(file, Path(file).stat().st_mtime_ns, _hashable(inputs), _hashable(outputs), time, **reading)
        self.u, self.y, self.sample_time = record.u, record.y, record.sample_time
        self.n_inputs, self.n_outputs = self.u.shape[1], self.y.shape[1]
        self.degree, self.direct = count("degree", degree, 1), flag("direct", direct)
        self.order, self.dead_time = min(degree * self.n_outputs, _MOST_STATES), count("dead_time", dead_time)
        self.in_development = flag("in_development", in_development)

    def __getattr__(self, name: str) -> Any:
        if name in _TRUTHS:
            raise NotImplementedError("a measured record has no true model")
        raise AttributeError(name)

    @property
    def noise_deviation(self) -> Array:
        """As if the second differences were of white noise alone."""
        return np.nanstd(np.diff(self.y, 2, axis=0), axis=0) / np.sqrt(6)


def is_measured(system: Any) -> bool:
    return isinstance(system, dict) and system.get("_target_") == TARGET


def use_folder(folder: Path | None) -> None:
    """Name the folder of the records for this process and its children, which work in another."""
    if folder is not None and not folder.is_dir():
        raise ValueError(f"--records {folder} is not a folder")
    if named := folder or os.environ.get(FOLDER_VARIABLE):
        os.environ[FOLDER_VARIABLE] = str(Path(named).resolve())


def located(file: str, config_dir: str | None) -> Path | None:
    """A relative name is looked for in the folder of the records, and then in the user's folder of settings."""
    path = Path(file).expanduser()
    places = (
        [path] if path.is_absolute() else [Path(f, path) for f in (os.environ.get(FOLDER_VARIABLE), config_dir) if f]
    )
    return next((place.resolve() for place in places if place.is_file()), None)


def _hashable(columns: Any) -> Any:
    return tuple(columns) if isinstance(columns, list) else columns


@lru_cache(maxsize=32)
def _read(file: str, changed: int, *columns: Any, **reading: str) -> Record:
    from recursid.data.reader import read_record

    return read_record(file, *columns, **reading)
