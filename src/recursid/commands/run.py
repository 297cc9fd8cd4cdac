"""recursid run: check the settings, then hand the study to Snakemake."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from recursid._files import write_text
from recursid.bench.locations import WORKFLOW, results_folder
from recursid.bench.planning import plan
from recursid.bench.provenance import digest
from recursid.bench.tracking_server import outage
from recursid.report.catalogue import PAPER_FIGURES, own_files

# Lines of Snakemake's that would bury its progress. Its log in .snakemake/log keeps them.
_CHATTER = re.compile(
    r"\s*$|\[\w{3} \w{3} |Select jobs|Execute \d|Finished job|Using |Provided |Assuming |Building DAG|Rules claiming"
    r"|Config file|Complete log|Elapsed time"
)


def run(
    study: str, overrides: list[str], out: Path, cores: int | None, config_dir: Path | None, profile: str | None
) -> int:
    folder = str(config_dir.resolve()) if config_dir else None
    studies = plan(study, overrides, folder)
    for planned in studies:
        own_files(planned)
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(WORKFLOW / "Snakefile")]
    command += ["--quiet", "rules", "host", "reason"]
    if cores or profile is None:  # A profile may have its own.
        command += ["--cores", str(cores or "all")]
    command += ["--workflow-profile", str(WORKFLOW / "profiles" / "default")]
    if profile is not None:
        shipped = WORKFLOW / "profiles" / profile
        command += ["--profile", str(next((p.resolve() for p in (Path(profile), shipped) if p.exists()), profile))]
    if message := outage():
        print(f"recursid: {message}", file=sys.stderr)

    request = {"study": study, "overrides": overrides, "config_dir": folder}
    config = out.resolve() / ".snakemake" / "requests" / f"{digest(request)}.json"
    write_text(config, json.dumps(request))
    # Jobs run in `out`, so a relative entry would no longer name what it names here.
    search = [str(Path(entry).resolve()) for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(search)}
    command += ["--configfile", str(config)]
    with subprocess.Popen(command, cwd=out, env=environment, stderr=subprocess.PIPE, text=True) as snakemake:
        for line in snakemake.stderr or ():
            if not _CHATTER.match(line):
                print(line, end="", file=sys.stderr)
    status = snakemake.returncode
    if status == 0:
        figures = f" and {out / PAPER_FIGURES}" if studies[-1]["settings"]["report"] == "paper" else ""
        print(f"The results are in {out / results_folder(study)}{figures}; start with summary.md.")
    return status
