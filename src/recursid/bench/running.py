"""Runs a job, and stores what came of it."""

import json
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from recursid._arrays import Array
from recursid._files import replacing
from recursid.bench.experiments import EXPERIMENTS
from recursid.bench.experiments.drawn import described
from recursid.bench.experiments.trial import Outcome
from recursid.bench.settings.building import Settings, make_importable
from recursid.bench.settings.study import Job
from recursid.bench.tuning import tuned
from recursid.core.batch import DataWarning

OK, DIVERGED, ERROR = "ok", "diverged", "error"


class Scored(TypedDict):
    """One cell on some seeds. A row is [seed, interval, metric, value, status]."""

    rows: list[list[Any]]
    seconds: list[float]
    messages: list[str]
    chosen: Settings
    draws: list[Settings]  # For each seed of a drawn case, `seed` and what was drawn


_done: dict[tuple[int, int], dict[str, Scored]] = {}


def run_job(job: Job) -> tuple[dict[str, Scored], dict[str, Array]]:
    """The scores by cell, and the curves by `cell/name`, with a row for each seed that has them."""
    make_importable(job["config_dir"])
    scored, curves = {}, {}
    for key, given in job["cells"].items():
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore", category=DataWarning):
            chosen, cell = tuned(given)
            seeds = range(job["first"], job["stop"])
            scored[key] = Scored(rows=[], seconds=[], messages=[], chosen=chosen, draws=described(cell, seeds))
            kept = [
                _add(cell, seed, outcome, scored[key])
                for seed, outcome in zip(seeds, _outcomes(cell, seeds), strict=True)
            ]
        for name, example in {name: curve for each in kept for name, curve in each.items()}.items():
            curves[f"{key}/{name}"] = np.array([each.get(name, np.nan * example) for each in kept])
    return scored, curves


def _outcomes(cell: Settings, seeds: range) -> Iterator[Outcome | BaseException]:
    """A failure is a result like any other. A trial that does not vary with the seed is run once."""
    repeated = None
    for seed in seeds:
        try:
            if repeated is None:
                trial = EXPERIMENTS[cell["experiment"]](cell, seed)
                outcome = trial.run()
                repeated = None if trial.varies else outcome
        except (Exception, SystemExit) as error:
            yield error
        else:
            yield outcome


def _add(cell: Settings, seed: int, outcome: Outcome | BaseException, scored: Scored) -> dict[str, Array]:
    """Add one seed to `scored`, and return the curves to keep."""
    failure = DIVERGED
    if isinstance(outcome, BaseException):
        scored["messages"].append(f"seed {seed}: {type(outcome).__name__}: {outcome}")
        outcome, failure = Outcome(dict.fromkeys(cell["intervals"])), ERROR
    for interval, scores in outcome.scores.items():
        for metric in cell["metrics"]:
            if scores is None or metric in scores:
                value = np.nan if scores is None else float(scores[metric])
                if np.isfinite(value):
                    scored["rows"].append([seed, interval, metric, value, OK])
                else:
                    scored["rows"].append([seed, interval, metric, None, failure])
    if np.isfinite(outcome.seconds):
        scored["seconds"].append(outcome.seconds / cell["samples"])
    return outcome.curves if cell["curves"] else {}


def write_job(job: Job, path: Path) -> None:
    """Studies share cells, such as the middle of each sweep. A worker computes each once."""
    done = _done.setdefault((job["first"], job["stop"]), {})
    new, curves = run_job(job | {"cells": {key: cell for key, cell in job["cells"].items() if key not in done}})
    scored = {key: new.get(key) or done[key] for key in job["cells"]}
    if len(_done) > 1:  # Of one chunk of seeds only, which bounds the memory.
        _done.clear()
    done.update({key: each for key, each in new.items() if not job["cells"][key]["curves"]})
    with replacing(path) as scratch:
        np.savez(scratch, allow_pickle=False, scored=np.frombuffer(json.dumps(scored).encode(), np.uint8), **curves)


def read_job(path: Path) -> tuple[dict[str, Scored], dict[str, Array]]:
    with np.load(path) as stored:
        return json.loads(stored["scored"].tobytes()), {key: stored[key] for key in stored if key != "scored"}
