"""The examples in the README and the docs run as they are written."""

import inspect
import re
import shlex

import pytest
from manual import ROOT, assert_shows, examples

import recursid
import recursid.testing
from recursid.cli import main

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/tutorial-log.md",
        "docs/adaptive.md",
        "docs/logs.md",
        "docs/methods.md",
        "docs/own-data.md",
        "docs/tracking.md",
    ],
)
def test_the_examples_print_what_the_page_shows(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    compared = 0
    for language, body, shown in examples(page):
        if language == "python":
            exec(body, namespace)
        elif language == "sh":
            run_quick_commands(body)
        printed = capsys.readouterr().out
        if shown and language in ("python", "sh"):
            assert_shows(printed, shown)
            compared += 1
    assert compared > 0


def run_quick_commands(block):
    for line in block.replace("|\n", "| ").splitlines():
        words = shlex.split(line, comments=True)
        if words[:1] == ["recursid"] and words[1] in ("example", "inspect", "identify", "track"):
            assert main(words[1:]) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text("utf-8"))
    assert [target for target in targets if "://" not in target and not (page.parent / target).exists()] == []


def test_every_public_name_loads_and_is_documented():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    assert [name for name in recursid.__all__ if getattr(recursid, name).__name__ not in manual] == []


def public_callables():
    for module in (recursid, recursid.testing):
        for name in module.__all__:
            item = getattr(module, name)
            yield name, item
            for member, value in inspect.getmembers(item, inspect.isfunction) if inspect.isclass(item) else ():
                if not member.startswith("_") and member != "skip":
                    yield f"{name}.{member}", value


def test_each_docstring_gives_the_parameters_and_each_public_name_has_an_example():
    lacking = []
    for name, item in public_callables():
        text = inspect.getdoc(item)
        listed = " ".join(re.findall(r"^(\S.*?)(?: : .*)?\n    \S", text.partition("Parameters\n---")[2], re.MULTILINE))
        parameters = [] if item is recursid.DataWarning else inspect.signature(item).parameters
        lacking += [f"{name}({each})" for each in parameters if each not in ["self", *re.findall(r"\w+", listed)]]
        if "." not in name and ">>>" not in text:
            lacking.append(f"{name}'s example")
    assert lacking == []
