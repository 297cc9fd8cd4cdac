"""Fills the templates. The page's policy lets only its own script and style run, and lets nothing be fetched."""

import base64
import hashlib
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from recursid.bench.report.findings import Findings
from recursid.bench.report.results_page.content import content
from recursid.bench.settings.study import Study

_FOLDER = Path(__file__).parent
_SCRIPTS = ("statistics", "elements", "rows", "scale", "chart", "table", "controls", "main")


def results_page(findings: Findings, differences: pd.DataFrame) -> str:
    script = "\n".join(_read(f"scripts/{name}.js") for name in _SCRIPTS)
    return _filled(
        "page.html",
        findings.results.study,
        content=content(findings.results, differences),
        notes=_notes(findings),
        script=script,
        script_hash=_hash(script),
    )


def _notes(findings: Findings) -> list[str]:
    """They call a method by its name, and the rest of the page by its label."""
    notes = findings.notes()
    subjects = {note.split()[0] for note in notes}
    names = [f"{name} is “{label}”" for name, label in findings.labels.items() if name in subjects and name != label]
    return [f"In these notes, {'; '.join(names)}.", *notes] if names else notes


def parts_page(study: Study) -> str:
    return _filled("parts.html", study, parts=study["settings"]["parts"])


def _filled(template: str, study: Study, **values: Any) -> str:
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(_FOLDER), autoescape=True, trim_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    style = _read("page.css")
    title = study["settings"]["title"] or study["name"]
    return environment.get_template(template).render(values, title=title, style=style, style_hash=_hash(style))


def _read(name: str) -> str:
    return (_FOLDER / name).read_text("utf-8")


def _hash(source: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()
