"""Tells of the seeds on which methods failed: in a line for each method, and in a file with the tracebacks."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from recursid._files import write_text
from recursid.bench.locations import errors_file, job_file
from recursid.bench.running import Tally, read_tallies
from recursid.bench.settings.study import Entry, Study

_LONGEST_MESSAGE = 200  # Characters on the terminal


class Failures:
    """Of one study. `jobs` has the tallies of each job, by cell."""

    def __init__(self, study: Study, jobs: Iterable[dict[str, Tally]]) -> None:
        self._study = study
        self._by_cell: dict[str, list[Tally]] = {key: [] for key in study["cells"]}
        for job in jobs:
            for key, tally in job.items():
                self._by_cell[key].append(tally)

    def broken(self) -> list[str]:
        """The methods with an error on every seed of every scenario, other than those that only refused them."""
        found = []
        for method in self._study["labels"]:
            total = self._of_method(method)
            if total["refused"] < total["errors"] == total["seeds"]:
                found.append(method)
        return found

    def scoreless(self) -> list[str]:
        """The methods without one finite score, for whatever reason."""
        return [method for method in self._study["labels"] if not self._of_method(method)["sound"]]

    def nothing_is_scored(self) -> bool:
        """Whether the study ran, and none of its metrics applies to any method on any seed."""
        total = _summed([tally for tallies in self._by_cell.values() for tally in tallies])
        return 0 < total["unscored"] == total["seeds"]

    def lines(self) -> Iterator[str]:
        """For the terminal. A broken method gets its traceback too."""
        broken = self.broken()
        for method in self._study["labels"]:
            total = self._of_method(method)
            seeds = total["seeds"]
            first = " ".join(total["message"].split())[:_LONGEST_MESSAGE]
            if method in broken:
                yield total["traceback"].rstrip()
                yield f"recursid: error: {method} failed on every seed, first on {first}"
            elif 0 < total["refused"] == total["errors"]:
                yield f"recursid: {method} passed over {total['errors']} of {seeds} seeds, first on {first}"
            elif total["errors"]:
                yield f"recursid: {method} failed on {total['errors']} of {seeds} seeds, first on {first}"
            if total["diverged"]:
                yield f"recursid: {method} diverged on {total['diverged']} of {seeds} seeds."
            if total["unscored"]:
                yield f"recursid: {method} got no score on {total['unscored']} of {seeds} seeds."
        if self.nothing_is_scored():
            yield "recursid: error: none of the study's metrics applies to any method."

    def tracebacks(self) -> str:
        """The first of each entry that has an error."""
        parts = []
        for entry in self._study["entries"]:
            total = _summed(self._by_cell[entry["cell"]])
            if total["errors"]:
                heading = f"{_place(entry)}: {total['errors']} of {total['seeds']} seeds, first on {total['message']}"
                parts.append(f"{heading}\n{total['traceback']}")
        return "\n".join(parts)

    def _of_method(self, method: str) -> Tally:
        keys = [key for key, cell in self._study["cells"].items() if cell["method"] == method]
        return _summed([tally for key in keys for tally in self._by_cell[key]])


def stored_failures(study: Study, out: Path = Path()) -> Failures:
    """Of the jobs that are done in the output folder `out`."""
    files = (out / job_file(study["name"], job) for job in study["jobs"])
    return Failures(study, (read_tallies(file) for file in files if file.exists()))


def write_tracebacks(study: Study) -> None:
    """The file is there only while the study has an error."""
    if text := stored_failures(study).tracebacks():
        write_text(errors_file(study["name"]), text.encode(errors="backslashreplace").decode())
    else:
        errors_file(study["name"]).unlink(missing_ok=True)


def _summed(tallies: list[Tally]) -> Tally:
    with_errors = [tally for tally in tallies if tally["errors"]]
    return Tally(
        seeds=sum(tally["seeds"] for tally in tallies),
        errors=sum(tally["errors"] for tally in tallies),
        refused=sum(tally["refused"] for tally in tallies),
        diverged=sum(tally["diverged"] for tally in tallies),
        unscored=sum(tally["unscored"] for tally in tallies),
        sound=sum(tally["sound"] for tally in tallies),
        message=with_errors[0]["message"] if with_errors else "",
        traceback=with_errors[0]["traceback"] if with_errors else "",
    )


def _place(entry: Entry) -> str:
    swept = (f"{key} = {value}" for key, value in entry["swept"].items())
    return ", ".join([f"{entry['method']} in {entry['scenario']}", *swept])
