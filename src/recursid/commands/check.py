"""recursid check: recompute a few seeds of every method, and compare them with the baseline."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from recursid.bench.baseline import moved, write_baseline
from recursid.bench.locations import CONF
from recursid.bench.planning import plan
from recursid.bench.plants.measured import use_folder
from recursid.bench.results import Results
from recursid.bench.running import run_job

_SHOWN = 40


def check(
    overrides: list[str],
    accept: bool,
    baseline: Path | None,
    cores: int | None,
    config_dir: Path | None,
    records: Path | None = None,
) -> int:
    if config_dir and baseline is None:
        raise ValueError("--config-dir needs --baseline, a file of your own")
    path = baseline or CONF / "baseline.csv"
    if not accept and not path.is_file():
        raise ValueError(f"there is no baseline at {path}; --accept writes one")
    use_folder(records)
    study = plan("check", overrides, str(config_dir.resolve()) if config_dir else None)[0]
    if any(entry["swept"] for entry in study["entries"]):
        raise ValueError("sweep: a check takes one value for each setting")
    with ProcessPoolExecutor(cores or 2, get_context("spawn")) as pool:
        metrics = Results(study, pool.map(run_job, study["jobs"].values())).metrics
    if accept:
        write_baseline(metrics, path)
        print(f"Accepted {len(metrics)} cells into {path}.")
        return 0
    tolerance = study["settings"]["tolerance"]
    lines, within = (moved(metrics, path, **tolerance), "{relative:g} relative + {absolute:g}".format(**tolerance))
    if not lines:
        print(f"All {len(metrics)} cells of {len(study['labels'])} methods are within {within} of the baseline.")
        return 0
    print("\n".join(lines[:_SHOWN]))
    if len(lines) > _SHOWN:
        print(f"… and {len(lines) - _SHOWN} more")
    print(f"Differences from the baseline: {len(lines)}. If they are intended, run `recursid check --accept`.")
    return 1
