"""A planned study. It is made of plain containers, so that Snakemake can track it and pass it to a job."""

from typing import TypedDict

from recursid.bench.settings.building import Settings


class Entry(TypedDict):
    """A method in a scenario, at one point of the sweep. Entries with the same settings share a cell."""

    scenario: str
    method: str
    swept: Settings
    cell: str


class Job(TypedDict):
    """One method's cells, on the seeds from `first` to before `stop`."""

    cells: dict[str, Settings]
    first: int
    stop: int
    config_dir: str | None
    code: str  # The digest of the Python files there when the job was planned, if its cells use them


class Study(TypedDict):
    """Cells and jobs are named by a digest of all that they depend on, source code included."""

    name: str
    settings: Settings
    labels: dict[str, str]
    scenario_labels: dict[str, str]
    sources: dict[str, str]  # Where each measured scenario's record comes from
    absent: list[str]  # A sentence for each record that was not found
    headlines: dict[str, Settings]
    entries: list[Entry]
    cells: dict[str, Settings]
    jobs: dict[str, Job]
    inapplicable: list[str]
    uninstalled: list[str]  # The methods that are left out because their package is absent
    dropped_report: str | None  # The study's own report, if a sweep leaves no place for it
    cautions: list[str]  # A sentence for each method whose settings are unfair to it


def method_of(job: Job) -> str:
    return next(iter(job["cells"].values()))["method"]
