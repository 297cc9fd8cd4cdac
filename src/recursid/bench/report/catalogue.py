"""The files that each report writes. The Snakefile reads this, so it loads no plotting library."""

from collections.abc import Mapping
from pathlib import Path

from recursid.bench.locations import results_folder
from recursid.bench.settings.study import Study
from recursid.bench.settings.validation import is_drawn, names

PAPER_FIGURES = Path("paper_figures")
FORMAT, VERSION = "recursid-results", 1
PAGE, CELLS, DRAWS = "results.html", "cells.json", "draws.csv"
_OF_EVERY_STUDY = ("metrics.csv", "summary.md", PAGE)
_WITHOUT_PARTS = ("summary.csv", "summary.png", "summary.pdf", "differences.csv", "cost.csv", "config.yaml", CELLS)
COMMON_FILES = (*_OF_EVERY_STUDY, *_WITHOUT_PARTS, DRAWS)
FIGURE, TABLE = (".png", ".pdf"), (".md", ".tex", ".csv")

# Each report is the module of that name. It has a function for each figure and table, named as the file.
# One that makes both returns the two.
_REPORTS: dict[str, Mapping[str, tuple[str, ...]]] = {
    "paper": {
        **dict.fromkeys(["figure_1", "figure_2", "figure_3"], FIGURE),
        **dict.fromkeys(["table_II", "table_III", "table_IV", "agreement"], TABLE),
    },
    "tracking": dict.fromkeys(["figure_1", "figure_2", "figure_3", "error_against_forgetting"], FIGURE),
    "numerics": dict.fromkeys(["round_off", "bias"], FIGURE),
    "peterka": dict.fromkeys(["unit_root", "closed_loop"], FIGURE),
    "observer": dict.fromkeys(["figure_2", "figure_3", "figure_4", "adjustment"], FIGURE) | {"comparison": TABLE},
    "leaderboard": {"ranking": TABLE + FIGURE},
    "parts": dict.fromkeys(["quick_bank", "screening", "model"], TABLE),
    "field": {"share_right": TABLE + FIGURE, "medians": TABLE, "claims": TABLE},
    "wild": {
        **dict.fromkeys(["verdicts", "right_by_draw", "silent_by_draw"], TABLE + FIGURE),
        **dict.fromkeys(["wrong_doubted_by_draw", "right_doubted_by_draw", "intervals"], TABLE),
    },
    "records": dict.fromkeys(["free_run", "held_out", "one_step"], TABLE + FIGURE) | {"against_the_best": TABLE},
}


def own_files(study: Study) -> dict[str, list[Path]]:
    """The files of the study's `report`, by the function that makes them."""
    report, folder = study["settings"]["report"], results_folder(study["name"])
    if report is None:
        return {}
    names("report", [report], _REPORTS)
    figures = PAPER_FIGURES if study["name"] == "paper" else folder
    return {
        name: [(figures if kind == FIGURE else folder) / f"{name}{suffix}" for suffix in kind]
        for name, kind in _REPORTS[report].items()
    }


def outdated_files(study: Study) -> list[Path]:
    """What an earlier run may have left in the study's folder, and this one does not write."""
    report = _REPORTS.get(study["dropped_report"] or "", {})
    left = [f"{name}{suffix}" for name, kind in report.items() for suffix in kind]
    if not has_draws(study):
        left.append(DRAWS)
    return [results_folder(study["name"]) / name for name in left]


def has_draws(study: Study) -> bool:
    return any(map(is_drawn, study["cells"].values()))


def study_files(study: Study) -> list[Path]:
    common = list(_OF_EVERY_STUDY)
    if not study["settings"]["parts"]:
        common += _WITHOUT_PARTS
    if has_draws(study):
        common.append(DRAWS)
    own = [path for paths in own_files(study).values() for path in paths]
    return [results_folder(study["name"]) / name for name in common] + own
