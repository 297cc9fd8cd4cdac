"""What a result depends on besides its settings."""

import hashlib
import json
import subprocess
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from recursid.bench.locations import CONF, PACKAGE, WORKFLOW

_NUMERICAL = ("numpy", "scipy", "numba", "sippy-unipi", "scikit-learn", "mpmath")
_OTHERS = ("recursid", "pandas", "matplotlib", "hydra-core", "snakemake", "mlflow")
_COMPUTING = (
    "_*.py",
    "bench/*.py",
    *(
        f"{folder}/**/*.py"
        for folder in ("storage", "models", "kernels", "core", "estimators", "scores", "data", "identification")
    ),
    *(f"bench/{folder}/**/*.py" for folder in ("settings", "plants", "cases", "baselines", "experiments", "peers")),
)


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def files_digest(paths: Iterable[Path]) -> str:
    return digest([hashlib.sha256(path.read_bytes()).hexdigest() for path in sorted(paths)])


@cache
def computing_digest() -> str:
    """Changes with any source file or numerical library that can change a score."""
    sources = (path for pattern in _COMPUTING for path in PACKAGE.glob(pattern))
    return digest(files_digest(sources), [version(name) for name in _NUMERICAL])


@cache
def reporting_digest() -> str:
    """Changes with anything that can change a table or a figure."""
    page = [path for suffix in ("html", "css", "js") for path in PACKAGE.glob(f"bench/report/**/*.{suffix}")]
    return digest(files_digest([*PACKAGE.rglob("*.py"), *page, *CONF.glob("published/*")]), package_versions())


def package_versions() -> dict[str, str]:
    return {name: version(name) for name in _NUMERICAL + _OTHERS}


def git_commit() -> str | None:
    """The checkout's commit, if this is a checkout."""
    if not (WORKFLOW / ".git").exists():
        return None
    try:
        return subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=WORKFLOW, text=True).strip()
    except (OSError, subprocess.CalledProcessError):
        return None
