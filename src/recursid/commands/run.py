"""recursid run: check the settings, then hand the study to Snakemake."""

import sys
from pathlib import Path

from recursid.bench.locations import results_folder
from recursid.bench.planning import plan
from recursid.bench.plants.measured import use_folder
from recursid.bench.report.catalogue import PAPER_FIGURES, own_files
from recursid.bench.tracking.server import check_uri
from recursid.bench.workflow.launching import launch


def run(
    study: str,
    overrides: list[str],
    out: Path,
    cores: int | None,
    config_dir: Path | None,
    profile: str | None,
    records: Path | None = None,
) -> int:
    check_uri()
    use_folder(records)
    folder = str(config_dir.resolve()) if config_dir else None
    studies = plan(study, overrides, folder)
    for planned in studies:
        own_files(planned)
        for absent in planned["absent"]:
            print(f"recursid: {absent} The study goes on without it.", file=sys.stderr)
    status = launch({"study": study, "overrides": overrides, "config_dir": folder}, studies, out, cores, profile)
    if status == 0:
        figures = f" and {out / PAPER_FIGURES}" if studies[-1]["settings"]["report"] == "paper" else ""
        print(f"The results are in {out / results_folder(study)}{figures}; start with summary.md.")
    return status
