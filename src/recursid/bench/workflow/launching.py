"""Starts Snakemake on a request for a study."""

import json
import os
import pkgutil
import select
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from recursid._files import write_text
from recursid.bench.failures import stored_failures
from recursid.bench.locations import WORKFLOW, job_file, plan_file
from recursid.bench.provenance import digest
from recursid.bench.settings.building import is_foreign
from recursid.bench.settings.study import Study
from recursid.bench.tracking.server import configured_uri, outage
from recursid.bench.workflow import handover, workers
from recursid.bench.workflow.progress import ProgressBar

_POLL = 0.05  # Seconds between two looks at Snakemake and the workers
_PIPE_SIZE = 65536  # Bytes
_LONGEST_FOLDER = 70  # Bytes. The path of a socket in it may have about 100.


def launch(request: dict[str, Any], studies: list[Study], out: Path, cores: int | None, profile: str | None) -> int:
    """Run the Snakefile in `out` with `request` as its config, and return its exit status. `studies` is its plan."""
    command = ["--snakefile", str(WORKFLOW / "Snakefile")]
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
    command += ["--configfile", str(config)]
    with closing(ProgressBar()) as progress:
        if profile is None and workers.AVAILABLE:
            cores = cores or len(os.sched_getaffinity(0))
            due = sum(_jobs_due(study, out, request["force"]) for study in studies)
            return _with_workers(command, studies, out.resolve(), cores, due, progress)
        return _with_processes(command, out, progress)


def last_plan(study: str, out: Path) -> list[Study]:
    """The studies as Snakemake last planned them in `out`, if it got that far."""
    file = out / plan_file(study)
    stored = json.loads(file.read_text("utf-8")) if file.exists() else {}
    return list(stored.get("studies", {}).values())


def _jobs_due(study: Study, out: Path, force: bool) -> int:
    """At most. Snakemake has the last word, once it holds the folder's lock."""
    if force or stored_failures(study, out).broken():
        return len(study["jobs"])
    return sum(not (out / job_file(study["name"], job)).exists() for job in study["jobs"])


def _with_processes(command: list[str], out: Path, progress: ProgressBar) -> int:
    """Each job is a new process, here or on a cluster."""
    # Jobs run in `out`, so a relative entry would no longer name what it names here.
    search = [str(Path(entry).resolve()) for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(search)}
    # `--quiet rules` would also hide a job's error, with the log that the cluster kept of it.
    command = [sys.executable, "-m", "snakemake", *command, "--show-failed-logs", "--quiet", "host", "reason"]
    with subprocess.Popen(command, cwd=out, env=environment, stderr=subprocess.PIPE, text=True) as snakemake:
        for line in snakemake.stderr or ():
            progress.show(line)
    return snakemake.returncode


def _with_workers(
    command: list[str], studies: list[Study], out: Path, cores: int, due: int, progress: ProgressBar
) -> int:
    with ExitStack() as stack:
        sockets = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="recursid-", dir=_short_folder())))
        logging = stack.enter_context(closing(workers.Pool(sockets / "log")))
        computing = stack.enter_context(closing(workers.Pool(sockets / "work", partial(_log_early, logging))))
        reading, writing = os.pipe()
        stack.callback(os.close, reading)
        stack.callback(os.close, writing)

        def engine() -> None:
            handover.given = handover.Handover(studies, str(computing.address), str(logging.address))
            # With twice the jobs under way, a worker never waits for Snakemake to hand out the next.
            options = ["--cores", str(2 * cores), "--quiet", "rules", "host", "reason"]
            import_module("snakemake.cli").main([*command, *options])

        snakemake = workers.forked(engine, out, writing)
        stack.callback(workers.end, snakemake)
        logging.add(out, writing)
        if due:
            _warm_up(studies)
        for _ in range(min(cores, due + len(studies))):
            computing.add(out, writing)
        return _wait_for(snakemake, reading, [computing, logging], progress)


def _wait_for(snakemake: int, output: int, pools: list[workers.Pool], progress: ProgressBar) -> int:
    """Show what comes through the pipe `output` and replace dead workers, until that process ends. Gives its status."""
    unfinished_line = b""
    status = None
    while True:
        patience = _POLL if status is None else 0
        if select.select([output], [], [], patience)[0]:
            text = unfinished_line + os.read(output, _PIPE_SIZE)
            *lines, unfinished_line = text.split(b"\n")
            for line in lines:
                progress.show(line.decode(errors="replace"))
        elif status is not None:
            return status
        elif (ended := os.waitpid(snakemake, os.WNOHANG))[0]:
            status = os.waitstatus_to_exitcode(ended[1])
        else:
            for pool in pools:
                pool.replace_dead()
            progress.tick()


def _log_early(logging: workers.Pool, rule: str, output: str, plan: str) -> None:
    """Writing the default database is slow, so it runs beside the computing instead of after it."""
    if rule == "estimate" and configured_uri() is None:
        logging.submit("record_method", output, plan)


def _short_folder() -> str:
    folder = tempfile.gettempdir()
    return folder if len(os.fsencode(folder)) < _LONGEST_FOLDER else "/tmp"


def _warm_up(studies: list[Study]) -> None:
    """Load what every worker would, while Snakemake starts. A user's code is left out, as it may start threads."""
    from recursid import Subspace
    from recursid.kernels.compiler.compilation import load_numba

    import_module("recursid.bench.report.study")
    blocks = [cell["estimator"] for study in studies for cell in study["cells"].values()]
    for name in {block["_target_"] for block in blocks if not is_foreign(block)}:
        method = pkgutil.resolve_name(name)
        if isinstance(method, type) and issubclass(method, Subspace):  # It imports SIPPY only when it is fitted.
            import_module("sippy_unipi.OLSims_methods")
    load_numba()
