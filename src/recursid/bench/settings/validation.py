"""Checks on a study's own settings. Those of a plant, an input or a method are checked by building it."""

import itertools
import math
import re
from collections.abc import Collection
from typing import Any

from recursid._arrays import count, flag, positive
from recursid._limits import MOST_POINTS, MOST_SEEDS
from recursid.bench.settings.building import Settings, SettingsError, unknown

# Each seed draws one option from each of these groups.
DRAWS = ("plant", "channels", "operation", "disturbance", "actuator", "logging")
MERGED = ("fault", *DRAWS)  # Groups whose files hold named blocks, so that several files can be listed
LOG_KEYS = ("samples", "system", "input", "noise", *MERGED)  # With the seed, these make the log.
# These shape the numbers of one method in one scenario. With `estimator`, they are what can be swept.
CELL_KEYS = (
    "experiment", "samples", "training", "system", "input", "noise", "fault", "intervals", "metrics", "ahead",
    "score_training", "start_up", "divergence", "tuning", "tuned_by", "curves", "time_limit", *DRAWS,
)  # fmt: skip
SCENARIO_KEYS = (*CELL_KEYS, "estimator", "methods", "skip", "sweep", "headline", "label")
_STUDY_KEYS = (*SCENARIO_KEYS, "title", "seeds", "first_seed", "chunk", "scenarios", "parts", "report", "tolerance")
_LONGEST_TIME_LIMIT = 1_000_000  # Seconds. The system's timers overflow not far above.


def block(key: str, value: Any, known: Collection[str] | None = None) -> Settings:
    """A mapping, with exactly the `known` keys if they are given."""
    if not isinstance(value, dict):
        raise SettingsError(f"{key} must be a mapping, got {value!r}")
    if known is not None:
        if extra := [name for name in value if name not in known]:
            raise unknown(f"{key}.{extra[0]}".lstrip("."), extra[0], list(known))
        if missing := [name for name in known if name not in value]:
            raise SettingsError(f"{key}.{missing[0]} is missing".lstrip("."))
    return value


def names(key: str, value: Any, known: Collection[str]) -> list[str]:
    if not isinstance(value, list) or len(set(map(str, value))) < len(value):
        raise SettingsError(f"{key} must be a list without repeats, such as [a,b], got {value!r}")
    for name in value:
        if not isinstance(name, str) or name not in known:
            raise unknown(key, name, list(known))
    return value


def grid(key: str, axes: Any) -> list[Settings]:
    """Every combination of the values listed under each name."""
    for name, values in block(key, axes).items():
        if not isinstance(values, list) or not values or len(set(map(repr, values))) < len(values):
            raise SettingsError(f"{key}.{name} must be a list of different values, got {values!r}")
    count(f"{key}: the number of combinations", math.prod(map(len, axes.values())), 1, MOST_POINTS)
    return [dict(zip(axes, point, strict=True)) for point in itertools.product(*axes.values())]


def is_drawn(settings: Settings) -> bool:
    """Whether each seed composes its case from draws."""
    return any(settings.get(group) for group in DRAWS)


def file_name(key: str, name: Any) -> None:
    """Names become parts of paths and of MLflow's keys."""
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w-]*", name):
        raise SettingsError(f"{key}: the name {name!r} may hold only letters, digits, _ and -")


def time_limit(key: str, value: Any) -> None:
    if value is not None and positive(key, value) > _LONGEST_TIME_LIMIT:
        raise SettingsError(f"{key} must be at most {_LONGEST_TIME_LIMIT:,} seconds, or null for no limit")


def check_study(settings: Settings) -> None:
    block("", settings, _STUDY_KEYS)
    count("seeds", settings["seeds"], 1, MOST_SEEDS)
    count("first_seed", settings["first_seed"])
    count("chunk", settings["chunk"], 1)
    for name, value in block("tolerance", settings["tolerance"], ("relative", "absolute")).items():
        positive(f"tolerance.{name}", value, or_zero=True)
    for name, changes in block("scenarios", settings["scenarios"]).items():
        file_name("scenarios", name)
        block(f"scenarios.{name}", changes or {})


def check_cell(cell: Settings, seeds: range, metrics: Collection[str]) -> None:
    """`metrics` are those that the cell's experiment has."""
    samples = cell["samples"]
    if count("training", cell["training"], 1) > samples:
        raise SettingsError(f"training must be at most samples = {samples}, got {cell['training']}")
    if not names("metrics", cell["metrics"], metrics):
        raise SettingsError("metrics must not be empty")
    count("start_up", cell["start_up"])
    positive("divergence", cell["divergence"])
    flag("curves", cell["curves"])
    flag("score_training", cell["score_training"])
    for name, value in block("ahead", cell["ahead"], ("steps", "forecasts")).items():
        count(f"ahead.{name}", value, 1)
    if cell["experiment"] == "prediction":
        names("tuned_by", [cell["tuned_by"]], metrics)
    for group in MERGED:
        if block(group, cell[group]) and cell["experiment"] != "prediction":
            raise SettingsError(f"{group} works only with experiment prediction")
    for name, value in block("noise", cell["noise"], ("level", "process", "measurement")).items():
        positive(f"noise.{name}", value, or_zero=name == "process")
    for name, ends in block("intervals", cell["intervals"]).items():
        file_name("intervals", name)
        key = f"intervals.{name}"
        if not isinstance(ends, list) or len(ends) != 2 or not count(key, ends[0]) < count(key, ends[1]) < samples:
            raise SettingsError(f"{key} must be [first, last] with first < last < samples = {samples}, got {ends}")
    tuning = block("tuning", cell["tuning"], ("seeds", "first_seed"))
    first = count("tuning.first_seed", tuning["first_seed"])
    if seeds.start < first + count("tuning.seeds", tuning["seeds"], 1, MOST_SEEDS) and first < seeds.stop:
        raise SettingsError("tuning.first_seed: the tuning seeds overlap those that are reported")


def check_headline(headline: Any, cell: Settings) -> None:
    block("headline", headline, ("metric", "interval", "reference"))
    names("headline.metric", [headline["metric"]], cell["metrics"])
    names("headline.interval", [headline["interval"]], cell["intervals"])
