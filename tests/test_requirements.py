"""The versions that the package asks for."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement


def test_scipy_must_solve_a_riccati_equation_with_a_cross_term():
    """SciPy 1.16.2 cannot, so N4SID, CVA and MOESP fail on it from order 2."""
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
    (scipy,) = (each for each in map(Requirement, project["dependencies"]) if each.name == "scipy")
    assert list(scipy.specifier.filter(["1.16.1", "1.16.2", "1.16.3"])) == ["1.16.3"]


def test_a_light_install_asks_for_the_same_versions_as_a_whole_one():
    root = Path(__file__).parents[1]
    whole = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    light = [line for line in (root / "requirements-light.txt").read_text("utf-8").splitlines() if line[0] != "#"]
    assert set(light) < set(whole)
