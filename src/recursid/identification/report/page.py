"""report.html: one file, with no scripts and nothing to fetch."""

import base64
import io
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from recursid.identification.answer import quantities
from recursid.identification.procedure import Outcome
from recursid.identification.report import answer_plots, expert_plots
from recursid.identification.report.summary import FITS, checks, description, percent, seen
from recursid.presentation.figures import styled

_DOTS = 130  # per inch


def page(outcome: Outcome, summary: dict[str, Any]) -> str:
    drawn = [answer_plots.simulation, expert_plots.predictions, expert_plots.residuals, expert_plots.poles]
    if outcome.responses:
        drawn += [answer_plots.steps, answer_plots.over_time, expert_plots.frequency_responses]
    if outcome.validated:
        drawn.append(answer_plots.second_log)
    with styled():
        images = {draw.__name__: _embedded(draw(outcome)) for draw in drawn}
    text = Path(__file__).with_suffix(".html").read_text("utf-8")
    words = {"description": description(summary), "checks": checks(summary), "seen": seen(summary), "fits": FITS}
    template = jinja2.Template(text, autoescape=True, trim_blocks=True)
    return template.render(summary, images=images, percent=percent, quantities=quantities, **words)


def _embedded(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=_DOTS, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()
