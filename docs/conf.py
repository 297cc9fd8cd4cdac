"""Sphinx's settings. The source folder is the repository, so the pages link to the results as they do on disk."""

import inspect
from pathlib import Path

import recursid
import recursid.testing

project = "recursid"
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/*.rst", "results/*/*.md"]
exclude_patterns = [".*", "site", "src", "tests"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
suppress_warnings = ["myst.header"]  # A table of results has no heading.
myst_heading_anchors = 3
default_role = "literal"
autosummary_generate = False
autodoc_typehints = "none"  # The docstrings give types with their shapes.
autodoc_member_order = "groupwise"
napoleon_use_param = napoleon_use_rtype = False  # Or the words in a shape would be taken for links.
napoleon_use_ivar = True
html_theme = "furo"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_title = "recursid"
html_show_copyright = html_copy_source = False

_SECTIONS = {
    "Estimators": "recursid.estimators",
    "The protocol and the laws of adaptation": "recursid.core",
    "Models": "recursid.models",
    "Logs, scores and files": "recursid",
}
_MENU = {
    "Start here": ["tutorial-log", "tutorial-method"],
    "Guides": ["own-data", "logs", "tracking", "adaptive", "methods", "studies", "comparing", "adding-a-method"],
    "Results": ["reproduction", "companion-papers", "ablations", "field", "wild", "gaps", "performance"],
    "Reference": ["reference", "formats", "architecture"],
}


def _menu() -> str:
    lines = []
    for caption, pages in _MENU.items():
        lines += ["```{toctree}", ":hidden:", f":caption: {caption}", *(f"docs/{page}" for page in pages), "```", ""]
    return "\n".join(lines)


def _section(title: str, module: object, names: list[str]) -> str:
    lines = [title, "-" * len(title), "", f".. currentmodule:: {module.__name__}", "", ".. autosummary::"]
    lines += ["   :nosignatures:", "", *(f"   {name}" for name in names), ""]
    for name in names:
        item = getattr(module, name)
        if not inspect.isclass(item):
            lines += [f".. autofunction:: {name}", ""]
            continue
        # What every estimator inherits stands once, under `Estimator`.
        hidden = "Exception" if issubclass(item, Exception) else "object"
        if issubclass(item, recursid.Estimator) and item is not recursid.Estimator:
            hidden = "Estimator, Runner, Saver, HasSettings, Declared"
        lines += [f".. autoclass:: {name}", "   :members:", "   :exclude-members: skip"]
        lines += [f"   :inherited-members: {hidden}, BaseException", ""]
    return "\n".join(lines)


def _reference() -> str:
    sections, left = [], list(recursid.__all__)
    for title, package in _SECTIONS.items():
        names = [name for name in left if getattr(recursid, name).__module__.startswith(package)]
        left = [name for name in left if name not in names]
        sections.append(_section(title, recursid, names))
    return "\n".join([*sections, _section("Testing an estimator", recursid.testing, recursid.testing.__all__)])


def _complete(app, name, source):
    if name == "README":
        source[0] += "\n" + _menu()
    elif name == "docs/reference":
        source[0] += "\n" + _reference()
    elif name.startswith("results/"):
        title = "" if source[0].startswith("#") else f"# {name.removeprefix('results/')}\n\n"
        source[0] = source[0].replace("[results.html](results.html)", "`results.html`")  # It is not committed.
        source[0] = "---\norphan: true\n---\n" + title + source[0]


def _write_index(app, error):
    Path(app.outdir, "index.html").write_text('<meta http-equiv="refresh" content="0; url=README.html">\n')


def setup(app):
    app.connect("source-read", _complete)
    app.connect("build-finished", _write_index)
