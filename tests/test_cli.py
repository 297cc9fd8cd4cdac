import os
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest
import yaml

from recursid.cli import main


@pytest.mark.parametrize("words", [["identify", "--help"], ["run", "--help"], ["list", "methods"]])
def test_it_prints_on_a_windows_console(words):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([sys.executable, "-m", "recursid", *words], capture_output=True, env=environment)
    assert done.returncode == 0 and b"recursid" in done.stdout


def test_the_version_is_that_of_the_package_and_of_the_citation(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    cited = yaml.safe_load((Path(__file__).parents[1] / "CITATION.cff").read_text("utf-8"))["version"]
    assert capsys.readouterr().out == f"recursid {version('recursid')}\n" == f"recursid {cited}\n"


def test_the_list_has_a_users_files_too(capsys):
    assert main(["list", "--config-dir", str(Path(__file__).parent / "samples/own")]) == 0
    text = capsys.readouterr().out
    assert all(f"\n  {name}" in text for name in ("paper", "plain", "adaptive", "strong", "two_tanks"))
