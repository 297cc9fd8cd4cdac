"""Expands a study into cells and jobs, and builds each cell once so that a wrong setting stops it here."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from recursid._arrays import choice, count
from recursid._limits import MOST_SAMPLES
from recursid.bench.clock import TimeLimitExceeded
from recursid.bench.dependencies import Dependencies, code_digest
from recursid.bench.experiments import EXPERIMENTS
from recursid.bench.experiments.prediction import NEED_THE_TRUTH
from recursid.bench.experiments.trial import Trial
from recursid.bench.plants.measured import FOLDER_VARIABLE, is_measured, located
from recursid.bench.provenance import computing_digest, digest
from recursid.bench.settings import validation
from recursid.bench.settings.building import (
    NotInstalled,
    Settings,
    SettingsError,
    build,
    make_importable,
    takes,
    takes_any,
)
from recursid.bench.settings.composition import EVERY_OTHER, GROUPS, Catalogue, options
from recursid.bench.settings.study import Entry, Job, Study
from recursid.bench.settings.variations import changed
from recursid.bench.tuning import candidates

_DRAWN_TRIES = 20


def plan(
    name: str,
    overrides: Sequence[str] = (),
    config_dir: str | None = None,
    *,
    only: Sequence[str] = (),
    timed: bool = True,
) -> list[Study]:
    """The study, after its parts if it has any.

    If `only` names methods, the others are left out of every scenario. Unless it is `timed`, no cell has a time limit.
    """
    make_importable(config_dir)
    catalogue = Catalogue(config_dir)
    settings = catalogue.outline(name)
    parts = validation.names("parts", settings["parts"], [each for each in catalogue.names("study") if each != name])
    dependencies = Dependencies(config_dir)
    try:
        studies = [_planned(each, overrides, catalogue, dependencies, only, timed) for each in parts or [name]]
        return [*studies, _empty(name, settings)] if parts else studies
    except ValueError as error:
        raise SettingsError(str(error)) from error


def _empty(name: str, settings: Settings) -> Study:
    validation.file_name("study", name)
    return Study(
        name=name,
        settings=settings,
        labels={},
        scenario_labels={},
        sources={},
        absent=[],
        headlines={},
        entries=[],
        cells={},
        jobs={},
        inapplicable=[],
        uninstalled=[],
        dropped_report=None,
        cautions=[],
    )


def _planned(
    name: str,
    overrides: Sequence[str],
    catalogue: Catalogue,
    dependencies: Dependencies,
    only: Sequence[str],
    timed: bool,
) -> Study:
    settings, varied = catalogue.study(name, overrides)
    validation.check_study(settings)
    if settings["methods"] == [EVERY_OTHER]:
        settings["methods"] = catalogue.unplaced(name)
    if settings["parts"]:
        raise SettingsError(f"parts: {name} cannot both have parts and be run as one")
    given = {override.partition("=")[0].lstrip("+") for override in overrides}
    if name not in options("study", catalogue.folder):
        settings = _with_users_files(settings, catalogue, methods=not given & {"methods", "estimator"})
    study, refusals = _empty(name, settings), {}
    if any(len(values) > 1 for values in varied.values()):  # A paper's own figures have no place for a further axis.
        study["dropped_report"] = settings["report"]
        settings["report"] = None
    seeds = range(settings["first_seed"], settings["first_seed"] + settings["seeds"])
    for scenario, swept, point in _points(settings, varied, given, catalogue):
        study["scenario_labels"][scenario] = str(point["label"] or scenario.replace("_", " ").capitalize())
        if is_measured(point["system"]):
            if validation.is_drawn(point):
                raise SettingsError(f"system: {scenario} is a measured record, so nothing can be drawn for it")
            if (on_record := _on_record(point, scenario, study, catalogue.folder)) is None:
                continue
            point = on_record
        for method in point["methods"]:
            if only and method not in only:
                continue
            cell = _cell(point, method, seeds)
            if not timed:
                cell["time_limit"] = None
            study["headlines"][scenario] = _headline(point["headline"], cell)
            try:
                key = _checked(cell, seeds.start, study, dependencies)
            except NotInstalled as reason:
                if method not in study["uninstalled"]:
                    study["uninstalled"].append(method)
                    study["inapplicable"].append(f"{method} is skipped: {reason}")
                continue
            except NotImplementedError as reason:
                refusals[method] = str(reason)
                study["inapplicable"].append(f"{method} does not apply to {scenario}: {reason}")
                continue
            study["labels"][method] = str(point["estimator"][method].get("label", method))
            study["entries"].append(Entry(scenario=scenario, method=method, swept=swept, cell=key))
    if study["absent"] and not study["entries"]:
        advice = f"Name their folder with --records or {FOLDER_VARIABLE}. recursid does not carry or fetch them."
        raise SettingsError(" ".join(["No measured record was found.", advice, *study["absent"]]))
    unused = [method for method in refusals if method not in study["labels"]]
    if unused and not (study["sources"] and study["entries"]):  # On records, a study's yardsticks just drop out.
        raise SettingsError(f"methods: {unused[0]} applies to no scenario: {refusals[unused[0]]}")
    if missing := [method for method in only if method not in (*study["labels"], *study["uninstalled"])]:
        raise SettingsError(f"method: {missing[0]} is in no scenario of {name}")
    if not study["entries"]:
        raise SettingsError(next(iter(study["inapplicable"]), "methods must not be empty"))
    settings["estimator"] = {method: settings["estimator"][method] for method in study["labels"]}
    study["jobs"] = dict(_jobs(study, seeds, catalogue.folder))
    return study


def _with_users_files(settings: Settings, catalogue: Catalogue, methods: bool) -> Settings:
    """A user's methods join every shipped study of prediction, and their plants join the leaderboard."""
    if methods and settings["experiment"] == "prediction":
        settings["methods"] = list(dict.fromkeys(settings["methods"] + options("estimator", catalogue.folder)))
    if settings["report"] == "leaderboard":
        settings["scenarios"] |= {name: {"system": name} for name in options("system", catalogue.folder)}
    return settings


def _points(
    settings: Settings, varied: Settings, given: set[str], catalogue: Catalogue
) -> Iterator[tuple[str, Settings, Settings]]:
    """Each scenario's name, each point of its sweep, and the settings there."""
    base = changed(settings, {group: settings[group] for group in GROUPS}, catalogue)
    fixed = {key: values[0] for key, values in varied.items() if len(values) == 1}
    for scenario, changes in (settings["scenarios"] or {"main": {}}).items():
        own = changed(base, changes or {}, catalogue)
        for key in ("methods", "skip"):
            validation.names(key, own[key], sorted({*own["estimator"], *catalogue.names("estimator")}))
        own = changed(own | {"methods": [name for name in own["methods"] if name not in own["skip"]]}, fixed, catalogue)
        axes = {key: values for key, values in validation.block("sweep", own["sweep"]).items() if key not in given}
        axes |= {key: values for key, values in varied.items() if len(values) > 1}
        for key in axes:
            root, *rest = key.split(".")
            validation.names(f"sweep.{key}", [root], (*validation.CELL_KEYS, "estimator"))
            if root == "estimator":
                validation.names(f"sweep.{key}", rest[:1], ["*", *settings["methods"], *own["methods"]])
        for swept in validation.grid("sweep", axes):
            yield scenario, swept, changed(own, swept, catalogue)


def _on_record(settings: Settings, scenario: str, study: Study, folder: str | None) -> Settings | None:
    """With the record's place and length, and without the metrics that need the truth. None if it is absent."""
    system = settings["system"]
    file, source = str(system.get("file")), str(system.get("source", ""))
    if (path := located(file, folder)) is None:
        study["absent"].append(f"{file} is absent{f' ({source})' if source else ''}.")
        return None
    system = system | {"file": str(path)}
    study["sources"][scenario] = f"{path.name}: {source}" if source else path.name
    metrics = [name for name in settings["metrics"] if name not in NEED_THE_TRUTH] or ["fit"]
    headline = {
        key: None if key == "metric" and value not in metrics else value for key, value in settings["headline"].items()
    }
    tuned_by = "rmse" if settings["tuned_by"] in NEED_THE_TRUTH else settings["tuned_by"]
    samples = len(build("system", system, {}).y)
    return settings | {
        "system": system,
        "samples": samples,
        "metrics": metrics,
        "headline": headline,
        "tuned_by": tuned_by,
    }


def _cell(settings: Settings, method: str, seeds: range) -> Settings:
    validation.file_name("estimator", method)
    estimator = validation.block(f"estimator.{method}", settings["estimator"][method])
    cell = {key: settings[key] for key in validation.CELL_KEYS}
    cell |= {"method": method, "estimator": {key: value for key, value in estimator.items() if key != "label"}}
    _settle_time_limit(cell)
    half = count("samples", cell["samples"], 4, MOST_SAMPLES) // 2
    cell["intervals"] = cell["intervals"] or {"second_half": [half, cell["samples"] - 1]}
    cell["training"] = half if cell["training"] is None else cell["training"]
    experiment = EXPERIMENTS[choice("experiment", cell["experiment"], tuple(EXPERIMENTS))]
    validation.check_cell(cell, seeds, experiment.METRICS)
    return cell


def _settle_time_limit(cell: Settings) -> None:
    """A method's file overrides the study's, unless the key there is an argument of the method itself."""
    validation.time_limit("time_limit", cell["time_limit"])
    key, estimator = f"estimator.{cell['method']}", cell["estimator"]
    if "time_limit" in estimator and not (takes(key, estimator, "time_limit") or takes_any(key, estimator)):
        cell["time_limit"] = estimator.pop("time_limit")
        validation.time_limit(f"{key}.time_limit", cell["time_limit"])


def _headline(headline: Settings, cell: Settings) -> Settings:
    defaults = {"metric": cell["metrics"][0], "interval": list(cell["intervals"])[-1]}
    given = {key: value for key, value in validation.block("headline", headline).items() if value is not None}
    resolved = {"reference": None} | defaults | given
    validation.check_headline(resolved, cell)
    return resolved


def _checked(cell: Settings, seed: int, study: Study, dependencies: Dependencies) -> str:
    """Add the cell to the study under its digest, after building all its parts."""
    for key, known in study["cells"].items():
        if known == cell:
            return key
    used = set()
    for _, candidate in candidates(cell):
        with suppress(TimeLimitExceeded):  # A slow constructor is no wrong setting, and will fail its seeds.
            caution = _built_trial(candidate, seed).caution()
            if caution and (sentence := f"{cell['method']} {caution}") not in study["cautions"]:
                study["cautions"].append(sentence)
        used.update(dependencies.of(candidate))
    key = digest(cell, computing_digest(), sorted(used))
    study["cells"][key] = cell
    return key


def _built_trial(cell: Settings, first: int) -> Trial:
    """Drawn cases differ in their structure, so a method applies if it takes any of the first few."""
    experiment = EXPERIMENTS[cell["experiment"]]
    *others, last = range(first, first + (_DRAWN_TRIES if validation.is_drawn(cell) else 1))
    for seed in others:
        try:
            return experiment(cell, seed)
        except NotInstalled:
            raise
        except NotImplementedError:
            continue
    return experiment(cell, last)


def _jobs(study: Study, seeds: range, folder: str | None) -> Iterator[tuple[str, Job]]:
    chunk = study["settings"]["chunk"]
    for method in study["labels"]:
        cells = {key: cell for key, cell in study["cells"].items() if cell["method"] == method}
        code = code_digest(folder, cells.values())
        for first in seeds[::chunk]:
            stop = min(first + chunk, seeds.stop)
            yield (
                f"{method}-{first}-{digest(sorted(cells), stop)}",
                Job(cells=cells, first=first, stop=stop, config_dir=folder, code=code),
            )
