"""Composes a study's settings with Hydra, once, into plain containers."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from recursid._limits import MOST_POINTS
from recursid.bench.locations import CONF
from recursid.bench.settings.building import Settings, SettingsError, unknown
from recursid.bench.settings.validation import DRAWS, MERGED

GROUPS = ("system", "input", "noise", "fault", *DRAWS)
EVERY_OTHER = "*"  # As the only method: each shipped one that no scenario with an experiment of its own names
# These were shipped after users could give their own files such names. A user's file takes their place.
_YIELDING = {
    "estimator": {"adaptive_without", "long_arx", "nfoursid", "padasip", "plain_oe", "river", "statsmodels"},
    "study": {"adaptive_parts", "wild"},
    "system": {
        "ball_and_beam", "cd_arm", "flow_loop_cascade", "flow_loop_steps", "heated_building", "pressure_loop_fixed",
    },
}  # fmt: skip


def options(group: str, folder: str | Path | None) -> list[str]:
    return sorted(path.stem for path in Path(folder, group).glob("*.yaml")) if folder else []


class Catalogue:
    """The shipped conf/ and, if given, a user's folder of the same layout."""

    def __init__(self, folder: str | None = None) -> None:
        self.folder = folder
        self._options: dict[tuple[str, str], Settings] = {}
        if folder and not Path(folder).is_dir():
            raise SettingsError(f"config-dir: {folder} is not a folder")
        for group in (*GROUPS, "estimator", "study"):
            if taken := set(options(group, folder)) & set(options(group, CONF)) - _YIELDING.get(group, set()):
                raise SettingsError(f"{group}/{min(taken)}.yaml has the name of a shipped file; give yours another")

    def names(self, group: str) -> list[str]:
        return list(dict.fromkeys(options(group, CONF) + options(group, self.folder)))

    def option(self, group: str, name: str) -> Settings:
        """The settings in one file of a group."""
        if name not in self.names(group):
            raise unknown(group, name, self.names(group))
        if (group, name) not in self._options:  # Hydra is slow, and many scenarios name the same file.
            self._options[group, name] = _composed(self.folder, [{group: name}]).get(group, {})
        return self._options[group, name]

    def outline(self, name: str) -> Settings:
        """A study's settings as its file has them: without the estimators' files, and unresolved."""
        if name not in self.names("study"):
            raise unknown("study", name, self.names("study"))
        return _composed(self.folder, ["config", {"study@_global_": name}], resolve=False)

    def unplaced(self, name: str) -> list[str]:
        """The shipped estimators that no scenario with an experiment of its own names."""
        scenarios = [changes or {} for changes in self.outline(name)["scenarios"].values()]
        placed = {method for changes in scenarios if "experiment" in changes for method in changes.get("methods", [])}
        return [method for method in options("estimator", CONF) if method not in placed]

    def study(self, name: str, overrides: Sequence[str]) -> tuple[Settings, Settings]:
        """The composed settings, and the overrides that are beyond Hydra: sweeps and wildcards, as lists."""
        # Hydra is slow, so only the estimators that are named somewhere are loaded.
        outline = self.outline(name)
        words = {*re.findall(r"[\w-]+", repr([outline, overrides])), *options("estimator", self.folder)}
        if outline["methods"] == [EVERY_OTHER]:
            words.update(self.names("estimator"))
        estimators = [{f"estimator@estimator.{each}": each} for each in self.names("estimator") if each in words]
        plain, varied = [], {}
        for override in overrides:
            key, _, text = override.partition("=")
            values = _values(key, text) if text else [None]
            if key == "estimator":
                plain.append(f"methods=[{text}]")
            elif len(values) > 1 or "*" in key:
                varied[key.lstrip("+")] = values
            else:
                plain.append(override)
        defaults = [*estimators, "config", {"study@_global_": name}]
        return {key: {} for key in ("estimator", *MERGED)} | _composed(self.folder, defaults, plain), varied


@contextmanager
def _hydra_errors(about: str) -> Iterator[None]:
    try:
        yield
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
        lines = str(error).split("Config search path")[0].split("See https")[0].split("To append to")[0]
        raise SettingsError(about + " ".join((lines or str(error.__cause__)).split())) from None


def _values(key: str, text: str) -> list[Any]:
    with _hydra_errors(f"{key}: "):
        parsed = OverridesParser.create().parse_override(f"key={text}")
        if not parsed.is_sweep_override():
            return [parsed.value()]
        texts = list(islice(parsed.sweep_string_iterator(), MOST_POINTS + 1))
        if len(texts) > MOST_POINTS:
            raise ValueError(f"the limit of a sweep is {MOST_POINTS:,} values")
        return [_values(key, each)[0] for each in texts]


def _composed(folder: str | None, defaults: list[Any], overrides: Sequence[str] = (), resolve: bool = True) -> Any:
    ConfigStore.instance().store("recursid", {"defaults": defaults})
    first, second = str(CONF), folder
    if folder and any(names.intersection(options(group, folder)) for group, names in _YIELDING.items()):
        if Path(folder, "config.yaml").exists():
            raise SettingsError("config.yaml has the name of a shipped file; give yours another")
        first, second = str(Path(folder).resolve()), str(CONF)
    quoted = (second or "").replace("'", r"\'")
    search = [f"hydra.searchpath=['file://{quoted}']"] if second else []
    with _hydra_errors(""), initialize_config_dir(first, version_base="1.3"):
        return OmegaConf.to_container(compose("recursid", [*search, *overrides]), resolve=resolve)
