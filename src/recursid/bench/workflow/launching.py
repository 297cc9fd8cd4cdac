"""Starts Snakemake on a request for a study."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from recursid._files import write_text
from recursid.bench.locations import WORKFLOW
from recursid.bench.provenance import digest
from recursid.bench.tracking.server import outage

# Lines of Snakemake's that would bury its progress. Its log in .snakemake/log keeps them.
_CHATTER = re.compile(
    r"\s*$|\[\w{3} \w{3} |Select jobs|Execute \d|Finished job|Using |Provided |Assuming |Building DAG|Rules claiming"
    r"|Config file|Complete log|Elapsed time"
)


def launch(request: dict[str, Any], out: Path, cores: int | None, profile: str | None) -> int:
    """Run the Snakefile in `out` with `request` as its config, and return its exit status."""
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
    return snakemake.returncode
