"""Finds a study's folder of results, and reads it."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from recursid.bench.report.catalogue import CELLS, DRAWS, FORMAT, VERSION
from recursid.bench.running import OK
from recursid.bench.settings.building import Settings

_METRICS = "metrics.csv"
_COLUMNS = ["scenario", "method", "seed", "interval", "metric", "value", "status"]
_PART = "study"  # The further column of a study that has parts


@dataclass
class Stored:
    """What a study wrote. Its settings and its cells are None if the folder lacks their file."""

    folder: Path
    metrics: pd.DataFrame
    swept: list[str]
    settings: Settings | None
    cells: list[Settings] | None
    draws: pd.DataFrame | None


def study_folders(first: Path, second: Path) -> tuple[Path, Path]:
    """Each is a study's folder, or one above it. Of several studies there, the one that the other side has is taken."""
    found = _studies_in(first), _studies_in(second)
    if len(found[0]) == len(found[1]) == 1:
        return found[0][0], found[1][0]
    pairs = [(one, other) for one in found[0] for other in found[1] if one.resolve().name == other.resolve().name]
    if len(pairs) == 1:
        return pairs[0]
    given, studies = (first, found[0]) if len(found[0]) > 1 else (second, found[1])
    names = ", ".join(study.name for study in studies)
    raise ValueError(f"{given} holds several studies ({names}); name the folder of one, such as {studies[0]}")


def _studies_in(path: Path) -> list[Path]:
    if not path.is_dir():
        raise ValueError(f"{path} is no folder" if path.exists() else f"there is no folder {path}")
    for pattern in (_METRICS, f"results/*/{_METRICS}", f"*/{_METRICS}"):
        if files := sorted(path.glob(pattern)):
            return [file.parent for file in files]
    raise ValueError(f"{path} holds no {_METRICS} of a study; `recursid run STUDY` writes one to results/STUDY")


def read_parts(folder: Path) -> dict[str, Stored]:
    """A study with parts is read from their folders, which lie beside its own. Any other is its one part, ""."""
    settings = _read_settings(folder / "config.yaml")
    metrics = _read_table(folder / _METRICS, _COLUMNS)
    if _PART not in metrics:
        return {"": _stored(folder, metrics, settings)}
    parts = {}
    for name in metrics[_PART].unique():
        beside = folder.resolve().parent / name
        if not (beside / _METRICS).is_file():
            raise ValueError(f"{folder} has the part {name}, but {beside / _METRICS} is absent")
        parts[name] = _stored(beside, _read_table(beside / _METRICS, _COLUMNS), _read_settings(beside / "config.yaml"))
    return parts


def canonical(text: str) -> str:
    """A swept value, written so that 1 and 1.0 are the same point."""
    try:
        return f"{float(text):.15g}"
    except ValueError:
        return text


def _stored(folder: Path, metrics: pd.DataFrame, settings: Settings | None) -> Stored:
    swept = [name for name in metrics if name not in _COLUMNS]
    draws = _read_table(folder / DRAWS, ["scenario", "seed"]) if (folder / DRAWS).is_file() else None
    for table in [metrics] if draws is None else [metrics, draws]:
        for key in table.columns.intersection(swept):
            table[key] = table[key].map({text: canonical(text) for text in table[key].unique()})
    metrics["value"] = pd.to_numeric(metrics["value"], errors="coerce")
    if (metrics["value"].isna() & (metrics["status"] == OK)).any() or (metrics["status"] == "").any():
        raise ValueError(f"{folder / _METRICS} is damaged: a score has no number or no status")
    if metrics.drop(columns=["value", "status"]).duplicated().any():
        raise ValueError(f"{folder / _METRICS} is damaged: it has a score twice")
    return Stored(folder, metrics, swept, settings, _read_cells(folder / CELLS), draws)


def _read_table(path: Path, columns: list[str]) -> pd.DataFrame:
    """As text but for the seeds, so that a method called `NA` keeps its name."""
    try:
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
        if missing := [name for name in columns if name not in table]:
            raise ValueError(f"it has no column {missing[0]}")
        return table.astype({"seed": int})
    except ValueError as error:
        raise ValueError(f"{path} is not as a study writes it: {error}") from None


def _read_settings(path: Path) -> Settings | None:
    """The first builds wrote no format and no version."""
    if not path.is_file():
        return None
    try:
        settings: Any = yaml.safe_load(path.read_text("utf-8"))
    except (yaml.YAMLError, ValueError) as error:
        raise ValueError(f"{path} is damaged: {error}") from None
    if not isinstance(settings, dict) or settings.pop("format", FORMAT) != FORMAT:
        raise ValueError(f"{path} does not hold the settings of a study")
    if (version := settings.pop("version", VERSION)) not in range(1, VERSION + 1):
        raise ValueError(f"{path} has version {version}, and this release reads up to {VERSION}; upgrade recursid")
    return settings


def _read_cells(path: Path) -> list[Settings] | None:
    if not path.is_file():
        return None
    try:
        return [
            {key: cell[key] for key in ("scenario", "method", "swept", "settings")}
            for cell in json.loads(path.read_text("utf-8"))
        ]
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"{path} is damaged: {error!r}") from None
