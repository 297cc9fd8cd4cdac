"""Writes all files of a study."""

import csv
import json
from contextlib import ExitStack
from importlib import import_module
from operator import itemgetter

import yaml

from recursid._files import replacing, write_text
from recursid.bench import statistics
from recursid.bench.locations import results_folder
from recursid.bench.report.catalogue import (
    CELLS,
    DRAWS,
    FIGURE,
    FORMAT,
    PAGE,
    TABLE,
    VERSION,
    has_draws,
    outdated_files,
    own_files,
)
from recursid.bench.report.findings import Findings
from recursid.bench.report.results_page.rendering import parts_page, results_page
from recursid.bench.report.summary_figure import summary_figure
from recursid.bench.report.summary_page import summary_page
from recursid.bench.results import stored_results
from recursid.bench.settings.study import Study
from recursid.presentation import text
from recursid.presentation.figures import save_figure, styled
from recursid.presentation.tables import Table


def write_study(study: Study) -> None:
    if study["settings"]["parts"]:
        _write_overview(study)
        return
    results, folder = stored_results(study), results_folder(study["name"])
    findings, differences = Findings(results), statistics.differences(results)
    text.write_csv(results.metrics, folder / "metrics.csv")
    text.write_csv(results.cost(), folder / "cost.csv", "%.3g")
    text.write_csv(statistics.summary(results.metrics, results.swept), folder / "summary.csv", "%.6g")
    text.write_csv(differences, folder / "differences.csv", "%.6g")
    if has_draws(study):
        text.write_csv(results.draws(), folder / DRAWS)
    for path in outdated_files(study):
        path.unlink(missing_ok=True)
    stored = {"format": FORMAT, "version": VERSION} | study["settings"]
    write_text(folder / "config.yaml", yaml.safe_dump(stored, sort_keys=False, allow_unicode=True))
    write_text(folder / CELLS, _cells(study))
    write_text(folder / "summary.md", summary_page(findings, differences))
    write_text(folder / PAGE, results_page(findings, differences))
    with styled():
        own = own_files(study)
        report = import_module(f"recursid.bench.report.studies.{study['settings']['report']}") if own else None
        summary = getattr(report, "summary", summary_figure)(findings)
        save_figure(summary, [folder / "summary.png", folder / "summary.pdf"])
        for name, paths in own.items():
            made = getattr(report, name)(findings)
            for part in made if isinstance(made, tuple) else [made]:
                if isinstance(part, Table):
                    part.write([path for path in paths if path.suffix in TABLE])
                else:
                    save_figure(part, [path for path in paths if path.suffix in FIGURE])


def _cells(study: Study) -> str:
    """A line for each entry, with the settings that it ran with. config.yaml has them before the scenarios act."""
    lines = []
    for entry in study["entries"]:
        place = {"scenario": entry["scenario"], "method": entry["method"], "swept": entry["swept"]}
        lines.append(json.dumps(place | {"settings": study["cells"][entry["cell"]]}))
    return "[\n" + ",\n".join(lines) + "\n]\n"


def _write_overview(study: Study) -> None:
    """The parts' metrics in one table, with a column `study`, and links to their pages."""
    parts, folder = study["settings"]["parts"], results_folder(study["name"])
    with ExitStack() as stack:
        files = (
            stack.enter_context((results_folder(part) / "metrics.csv").open(encoding="utf-8", newline=""))
            for part in parts
        )
        tables = [csv.reader(file) for file in files]
        headers = [[*next(table), "study"] for table in tables]
        columns = list(dict.fromkeys(name for header in headers for name in header))
        scratch = stack.enter_context(replacing(folder / "metrics.csv"))
        writer = csv.writer(stack.enter_context(scratch.open("w", encoding="utf-8", newline="")), lineterminator="\n")
        writer.writerow(columns)
        for part, header, table in zip(parts, headers, tables, strict=True):
            arranged = itemgetter(*(header.index(name) if name in header else -1 for name in columns))
            writer.writerows(arranged([*row, part, ""]) for row in table)
    links = "".join(f"- [{part}](../{part}/summary.md)\n" for part in parts)
    write_text(folder / "summary.md", f"# {text.markdown(study['settings']['title'] or study['name'])}\n\n{links}")
    write_text(folder / PAGE, parts_page(study))
