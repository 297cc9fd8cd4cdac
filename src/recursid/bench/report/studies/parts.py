"""What the adaptive method loses without each of its parts."""

import numpy as np
import pandas as pd

from recursid.bench.experiments import ablation
from recursid.bench.report.findings import Findings
from recursid.presentation.tables import Table, number

_PART = "estimator.adaptive_without.part"
_MEASURES = {"relative_error": "one-step error", "step_error": "step error", "detection_delay": "delay"}

# A value is clipped to these, so that no failure or lucky seed decides a mean.
_LIMITS = {"relative_error": (0.5, 10.0), "step_error": (0.005, 1.0), "detection_delay": (10.0, 600.0)}
_CLEAR = 2.0  # In standard errors
_ALARMS = "False alarms"


def quick_bank(findings: Findings) -> Table:
    return _losses(findings, ablation.OF_QUICK_BANK, ["relative_error"])


def screening(findings: Findings) -> Table:
    return _losses(findings, ablation.OF_SCREENING, ["relative_error", "step_error", "false_alarms"])


def model(findings: Findings) -> Table:
    return _losses(findings, ablation.OF_MODEL, ["step_error", "detection_delay", "false_alarms"])


def _losses(findings: Findings, parts: tuple[str, ...], metrics: list[str]) -> Table:
    scores = _scores_of(findings.results.metrics, parts, metrics)
    numbers = pd.DataFrame(index=pd.Index(scores[_PART].unique(), name="Without"))
    cells = numbers.copy()
    for (scenario, interval, metric), rows in scores.groupby(["scenario", "interval", "metric"], sort=False):
        if metric not in _MEASURES:
            continue
        place = findings.scenario_labels[scenario]
        if scores.loc[scores["scenario"] == scenario, "interval"].nunique() > 1:
            place += f", {interval}"
        column = f"{place}: {_MEASURES[metric]}"
        numbers[column], is_clear = _percent_more(rows, metric)
        cells[column] = numbers[column].map(lambda value: number(value, "+.1f")) + is_clear.map({True: "†", False: ""})
    if "false_alarms" in metrics:
        numbers[_ALARMS] = scores[scores["metric"] == "false_alarms"].groupby(_PART)["value"].sum()
        cells[_ALARMS] = numbers[_ALARMS].map(lambda value: number(value, ".0f"))

    caption = (
        f"By how many percent each measure grows without a part: the geometric mean over {findings.seeds} seeds. "
        f"A † marks a change of over {_CLEAR:.0f} standard errors. False alarms are counted."
    )
    return Table(caption, cells.reset_index(), numbers.reset_index())


def _scores_of(scores: pd.DataFrame, parts: tuple[str, ...], metrics: list[str]) -> pd.DataFrame:
    """Those of the parts and of the whole method, in the scenarios that have both."""
    if _PART not in scores:
        return scores.iloc[:0].assign(**{_PART: ""})
    scores = scores[scores["metric"].isin(metrics)]
    is_part = scores[_PART].isin(parts)
    is_whole = scores[_PART] == ablation.WHOLE
    scenarios = set(scores["scenario"][is_part]) & set(scores["scenario"][is_whole])
    return scores[(is_part | is_whole) & scores["scenario"].isin(scenarios)]


def _percent_more(rows: pd.DataFrame, metric: str) -> tuple[pd.Series, pd.Series]:
    """For each part, and whether that is beyond chance. Each seed is compared with itself."""
    least, most = _LIMITS[metric]
    values = rows.pivot(index="seed", columns=_PART, values="value")
    logarithms = np.log(values.fillna(most).clip(least, most))
    changes = logarithms.sub(logarithms[ablation.WHOLE], axis=0)
    return 100 * np.expm1(changes.mean()), changes.mean().abs() > _CLEAR * changes.sem()
