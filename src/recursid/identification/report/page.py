"""report.html: one file, with no scripts and nothing to fetch."""

import base64
import io
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from recursid.data.record import Record
from recursid.identification.assessment import Assessment
from recursid.identification.report import plots
from recursid.identification.report.summary import FITS, description, percent
from recursid.presentation.figures import styled

_DOTS = 130  # per inch


def page(record: Record, assessment: Assessment, summary: dict[str, Any]) -> str:
    drawn = [plots.data, plots.parameters, plots.residuals, plots.poles]
    if record.input_names:
        drawn.append(plots.responses)
    with styled():
        images = {draw.__name__: _embedded(draw(record, assessment)) for draw in drawn}
    template = jinja2.Template(
        Path(__file__).with_suffix(".html").read_text("utf-8"), autoescape=True, trim_blocks=True
    )
    return template.render(summary, images=images, fits=FITS, description=description(summary), percent=percent)


def _embedded(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=_DOTS, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()
