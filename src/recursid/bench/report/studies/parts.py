"""What the adaptive method loses without each of its parts."""

import numpy as np
import pandas as pd

from recursid.bench.experiments.ablation import WHOLE
from recursid.bench.report.findings import Findings
from recursid.presentation.tables import Table, number

_PART = "estimator.adaptive_without.part"
_MEASURES = {"relative_error": "one-step error", "step_error": "step error", "detection_delay": "delay"}

# A value is clipped to these, so that no failure or lucky seed decides a mean.
_LIMITS = {"relative_error": (0.5, 10.0), "step_error": (0.02, 1.0), "detection_delay": (10.0, 600.0)}


def losses(findings: Findings) -> Table:
    scores = findings.results.metrics
    numbers = pd.DataFrame(index=pd.Index(scores[_PART].unique() if _PART in scores else [], name="Without"))
    if WHOLE in numbers.index:
        for (scenario, interval, metric), rows in scores.groupby(["scenario", "interval", "metric"], sort=False):
            place = findings.scenario_labels[scenario]
            if scores.loc[scores["scenario"] == scenario, "interval"].nunique() > 1:
                place += f", {interval}"
            if metric in _MEASURES:
                numbers[f"{place}: {_MEASURES[metric]}"] = _percent_more(rows, metric)
        numbers["False alarms"] = scores[scores["metric"] == "false_alarms"].groupby(_PART)["value"].sum()

    cells = numbers.apply(lambda column: column.map(lambda value: number(value, _style(column))))
    caption = (
        f"By how many percent each measure grows without a part: the geometric mean over {findings.seeds} seeds. "
        "The false alarms are counted."
    )
    return Table(caption, cells.reset_index(), numbers.reset_index())


def _percent_more(rows: pd.DataFrame, metric: str) -> pd.Series:
    least, most = _LIMITS[metric]
    logarithms = np.log(rows["value"].fillna(most).clip(least, most)).groupby(rows[_PART]).mean()
    return 100 * np.expm1(logarithms - logarithms[WHOLE])


def _style(column: pd.Series) -> str:
    return ".0f" if column.name == "False alarms" else "+.1f"
