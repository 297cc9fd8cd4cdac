"""Running a study in this process, without Snakemake."""

from functools import cache
from pathlib import Path

from recursid.bench.planning import plan
from recursid.bench.results import Results
from recursid.bench.running import run_job

OWN = str(Path(__file__).parent / "samples/own")


def planned(name, *overrides):
    return plan(name, overrides, OWN if Path(OWN, "study", f"{name}.yaml").exists() else None)[0]


def results(name, *overrides):
    study = planned(name, *overrides)
    return Results(study, map(run_job, study["jobs"].values()))


@cache
def scores(name, *overrides):
    return results(name, *overrides).metrics
