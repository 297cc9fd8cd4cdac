"""report.html: one file, with no scripts and nothing to fetch. `page.html` is its template."""

import base64
import io
from collections.abc import Callable
from pathlib import Path

import jinja2
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from recursid.identification.report import answer_plots, expert_plots, phrases
from recursid.identification.report.report import Report
from recursid.presentation.figures import styled
from recursid.presentation.wording import quantities

_DOTS_PER_INCH = 130


def page(report: Report) -> str:
    with styled():
        images = {name: _embedded(draw(report)) for name, draw in _figures(report).items()}
    text = Path(__file__).with_suffix(".html").read_text("utf-8")
    template = jinja2.Template(text, autoescape=True, trim_blocks=True)
    summary = report.summary
    return template.render(
        summary,
        images=images,
        description=phrases.description(summary),
        simulations=phrases.scored_simulations(summary),
        seen=phrases.seen_rows(summary),
        fits=phrases.FITS,
        percent=phrases.percent,
        quantities=quantities,
    )


def _figures(report: Report) -> dict[str, Callable[[Report], Figure]]:
    """What draws each, by the name that the template uses."""
    figures: dict[str, Callable[[Report], Figure]] = {
        "simulation": answer_plots.simulation,
        "predictions": expert_plots.predictions,
        "residuals": expert_plots.residuals,
        "poles": expert_plots.poles,
    }
    if report.answer.responses:
        figures["steps"] = answer_plots.steps
        figures["over_time"] = answer_plots.over_time
        figures["frequency_responses"] = expert_plots.frequency_responses
    if any(path["actuator"] for path in report.summary["responses"]):
        figures["actuators"] = answer_plots.actuators
    if report.answer.second_log:
        figures["second_log"] = answer_plots.second_log
    return figures


def _embedded(figure: Figure) -> str:
    """It goes straight to the canvas, since `savefig` would draw it twice."""
    image = io.BytesIO()
    figure.set_dpi(_DOTS_PER_INCH)
    FigureCanvasAgg(figure).print_png(image, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()
