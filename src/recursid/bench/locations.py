"""Where the workflow's files are, and where a run writes."""

from contextlib import AbstractContextManager, chdir, nullcontext
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]

# A wheel carries the Snakefile, conf/ and profiles/ inside the package; a checkout has them at its root.
WORKFLOW = PACKAGE / "workflow" if (PACKAGE / "workflow").is_dir() else PACKAGE.parents[1]
CONF = WORKFLOW / "conf"

# These are relative to the folder that Snakemake works in.
DATABASE, ARTIFACTS = Path("mlflow.db"), Path("mlartifacts")


def results_folder(study: str) -> Path:
    return Path("results", study)


def errors_file(study: str) -> Path:
    return results_folder(study) / "errors.log"


def plan_file(study: str) -> Path:
    return Path(".snakemake", "plans", f"{study}.json")


def work_folder(study: str) -> Path:
    return results_folder(study) / "work"


def job_file(study: str, job: str) -> Path:
    return work_folder(study) / f"{job}.npz"


def working_in(folder: str | None) -> AbstractContextManager[None]:
    """For a user's code, whose relative paths start where the command was given. A cluster's node may lack that."""
    return chdir(folder) if folder and Path(folder).is_dir() else nullcontext()
