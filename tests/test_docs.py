"""The examples in the README and the docs run as they are written."""

import inspect
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import recursid
import recursid.testing
from recursid.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def commands(page, *verbs):
    lines = (shlex.split(line, comments=True) for block in blocks(page, "sh") for line in block.splitlines())
    return [words[1:] for words in lines if words[:1] == ["recursid"] and words[1] in verbs]


@pytest.mark.parametrize(
    "name", ["README.md", "docs/adaptive.md", "docs/logs.md", "docs/methods.md", "docs/own-data.md"]
)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for words in commands(ROOT / name, "example", "inspect", "identify"):
        assert main(words) == 0
    namespace, examples = {}, blocks(ROOT / name, "python")
    assert examples
    for example in examples:
        exec(example, namespace)


def test_a_method_and_a_plant_from_the_docs_show_up_in_the_table(tmp_path):
    page = ROOT / "docs/adding-a-method.md"
    for block in blocks(page, "python") + blocks(page, "yaml"):
        path = tmp_path / block.split()[1]  # The first line is a comment with the file's name.
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(block)
    subprocess.run([sys.executable, "mine/test_smoother.py"], cwd=tmp_path, check=True)
    subprocess.run([sys.executable, "-m", "recursid", *commands(page, "run")[0]], cwd=tmp_path, check=True)
    table = (tmp_path / "results/trial/summary.md").read_text()
    assert "## motor" in table and "| smoother |" in table and "failed |" not in table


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
