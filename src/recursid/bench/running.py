"""Runs a job, and stores what came of it."""

import json
import sys
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from recursid._arrays import Array
from recursid._files import replacing
from recursid.bench.attempts import Attempts, Failure, quiet
from recursid.bench.dependencies import code_digest
from recursid.bench.experiments.drawn import described
from recursid.bench.experiments.trial import Outcome
from recursid.bench.settings.building import Settings, make_importable
from recursid.bench.settings.study import Job
from recursid.bench.tuning import Tuned, tuned

OK, DIVERGED, ERROR = "ok", "diverged", "error"


class Scored(TypedDict):
    """One cell on some seeds. A row is [seed, interval, metric, value, status]."""

    rows: list[list[Any]]
    seconds: list[float]
    messages: list[str]  # One for each seed with an error
    traceback: str  # Of the first
    refused: int  # How many of those seeds the method passed over
    chosen: Settings
    tuned_by: str | None  # None if tuning had no score to go by
    draws: list[Settings]  # For each seed of a drawn case, `seed` and what was drawn


class Tally(TypedDict):
    """How many of a cell's seeds failed. A job's file has it apart from the rows, which are slow to read."""

    seeds: int
    errors: int
    refused: int  # Among the errors
    diverged: int
    unscored: int  # Seeds to which no metric applies
    sound: int  # Seeds with a finite score
    message: str  # Of the first error
    traceback: str


_done: dict[tuple[int, int], dict[str, Scored]] = {}
_tuned: dict[str, Tuned] = {}  # By cell, so that a process tunes it once for all its chunks


def run_job(job: Job, debug: bool = False) -> tuple[dict[str, Scored], dict[str, Array]]:
    """The scores by cell, and the curves by `cell/name`, with a row for each seed that has them.

    With `debug`, a method's exception is raised.
    """
    make_importable(job["config_dir"])
    seeds = range(job["first"], job["stop"])
    scored, curves = {}, {}
    with closing(Attempts(job["config_dir"], debug)) as attempts, quiet():
        for key, given in job["cells"].items():
            choice = _tuned.get(key) or tuned(given, attempts)
            if choice.chosen:
                _tuned[key] = choice
            cell = choice.cell
            scored[key] = empty_scored(choice.chosen, choice.metric)
            scored[key]["draws"] = described(cell, seeds)
            kept = [_add(cell, seed, outcome, scored[key]) for seed, outcome in _outcomes(cell, seeds, attempts)]
            for name, example in {name: curve for each in kept for name, curve in each.items()}.items():
                curves[f"{key}/{name}"] = np.array([each.get(name, np.nan * example) for each in kept])
    return scored, curves


def empty_scored(chosen: Settings, tuned_by: str | None) -> Scored:
    return Scored(rows=[], seconds=[], messages=[], traceback="", refused=0, chosen=chosen, tuned_by=tuned_by, draws=[])


def _outcomes(cell: Settings, seeds: range, attempts: Attempts) -> Iterator[tuple[int, Outcome | Failure]]:
    """A trial that does not vary with the seed is run once."""
    attempt = None
    for seed in seeds:
        if attempt is None or attempt.varies:
            attempt = attempts.attempt(cell, seed)
        yield seed, attempt.result


def _add(cell: Settings, seed: int, outcome: Outcome | Failure, scored: Scored) -> dict[str, Array]:
    """Add one seed to `scored`, and return the curves to keep."""
    failure = DIVERGED
    if isinstance(outcome, Failure):
        scored["messages"].append(f"seed {seed}: {outcome.message}")
        scored["traceback"] = scored["traceback"] or outcome.traceback
        scored["refused"] += outcome.refused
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
    return outcome.curves


def tallies(job: Job, scored: dict[str, Scored]) -> dict[str, Tally]:
    """By cell. A seed has diverged if the cell's first metric has, in any interval."""
    found = {}
    for key, own in scored.items():
        first_metric = job["cells"][key]["metrics"][0]
        diverged = {seed for seed, _, metric, _, status in own["rows"] if status == DIVERGED and metric == first_metric}
        seeds = job["stop"] - job["first"]
        found[key] = Tally(
            seeds=seeds,
            errors=len(own["messages"]),
            refused=own["refused"],
            diverged=len(diverged),
            unscored=seeds - len({seed for seed, *_ in own["rows"]}),
            sound=len({seed for seed, *_, status in own["rows"] if status == OK}),
            message=next(iter(own["messages"]), ""),
            traceback=own["traceback"],
        )
    return found


def write_job(job: Job, path: Path) -> None:
    """Studies share cells, such as the middle of each sweep. A worker computes each once."""
    done = _done.setdefault((job["first"], job["stop"]), {})
    new, curves = run_job(job | {"cells": {key: cell for key, cell in job["cells"].items() if key not in done}})
    if code_digest(job["config_dir"], job["cells"].values()) != job["code"]:
        sys.exit(f"A Python file in {job['config_dir']} changed during the run, so its scores are dropped. Run again.")
    scored = {key: new.get(key) or done[key] for key in job["cells"]}
    if len(_done) > 1:  # Of one chunk of seeds only, which bounds the memory.
        _done.clear()
    done.update({key: each for key, each in new.items() if not job["cells"][key]["curves"]})
    store_job(job, scored, curves, path)


def store_job(job: Job, scored: dict[str, Scored], curves: dict[str, Array], path: Path) -> None:
    with replacing(path) as scratch:
        np.savez(scratch, allow_pickle=False, scored=_encoded(scored), tallies=_encoded(tallies(job, scored)), **curves)


def _encoded(value: Any) -> np.ndarray:
    return np.frombuffer(json.dumps(value).encode(), np.uint8)


def read_job(path: Path) -> tuple[dict[str, Scored], dict[str, Array]]:
    with np.load(path) as stored:
        curves = {key: stored[key] for key in stored if key not in ("scored", "tallies")}
        return json.loads(stored["scored"].tobytes()), curves


def read_tallies(path: Path) -> dict[str, Tally]:
    with np.load(path) as stored:
        return json.loads(stored["tallies"].tobytes())
