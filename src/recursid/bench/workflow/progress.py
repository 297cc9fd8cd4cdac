"""Snakemake's output as one progress bar, with whatever else needs saying above it."""

import re
import sys

from tqdm import tqdm

# Lines that would bury the bar. Snakemake's log in .snakemake/log keeps them.
_CHATTER = re.compile(
    r"\s*$|\[\w{3} \w{3} |Select jobs|Execute \d|Finished job|Using |Provided |Assuming |Building DAG|Rules claiming"
    r"|Config file|Complete log|Elapsed time|Job stats|job +count$|-+ +-+$|(all|estimate|report|record_\w+) +\d+$"
)
_JOB_HEADING = re.compile(r"(local)?rule \w+:$")  # The indented lines after it describe a job that starts.
_LOOK = "{percentage:3.0f}%|{bar}| {n_fmt} of {total_fmt} steps, {elapsed} gone, {remaining} left{postfix}"


class ProgressBar:
    def __init__(self) -> None:
        self._bar: tqdm | None = None
        self._told_of_compiling = False
        self._in_job = False

    def show(self, line: str) -> None:
        line = line.rstrip()
        self._in_job = bool(_JOB_HEADING.match(line)) or (self._in_job and line.startswith(" "))
        if self._in_job:
            return
        if (total := re.fullmatch(r"total +(\d+)", line)) and self._bar is None:
            pause = 0.1 if sys.stderr.isatty() else 5  # A log file gets few redraws.
            self._bar = tqdm(total=int(total[1]), bar_format=_LOOK, smoothing=0, mininterval=pause, miniters=0)
        elif (done := re.match(r"(\d+) of \d+ steps", line)) and self._bar is not None:
            self._bar.update(int(done[1]) - self._bar.n)
        elif line.startswith("recursid: compiling"):
            if not self._told_of_compiling:
                tqdm.write("recursid: compiling kernels. This takes a minute or so, and happens once.", sys.stderr)
            self._told_of_compiling = True
        elif not _CHATTER.match(line):
            tqdm.write(line, sys.stderr)

    def tick(self) -> None:
        if self._bar is not None:
            self._bar.update(0)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


tqdm.monitor_interval = 0  # Or it would start a thread, in a process that forks.
