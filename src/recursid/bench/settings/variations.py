"""Applies a scenario's or a sweep's changes to the composed settings."""

from typing import Any

from recursid.bench.settings.building import Settings, SettingsError, unknown
from recursid.bench.settings.composition import GROUPS, Catalogue
from recursid.bench.settings.validation import MERGED, SCENARIO_KEYS


def changed(settings: Settings, changes: Settings, catalogue: Catalogue) -> Settings:
    """`settings` with each dotted key set. The argument is left as it was.

    `system: NAME` takes that file of the group, `fault` and the draws may list several,
    and `estimator.*.KEY` reaches each method that has KEY.
    """
    for key, value in changes.items():
        root, *rest = str(key).split(".")
        if root not in SCENARIO_KEYS:
            raise unknown(f"{key}, in a scenario or a sweep", root, SCENARIO_KEYS)
        if key in GROUPS and isinstance(value, str):
            settings = settings | {key: catalogue.option(key, value)}
        elif key in MERGED and isinstance(value, list):
            parts = [catalogue.option(key, name) for name in value]
            settings = settings | {key: {name: block for part in parts for name, block in part.items()}}
        elif root in (*GROUPS, "estimator", "headline") and isinstance(value, dict) and "_target_" not in value:
            settings = changed(settings, {f"{key}.{name}": part for name, part in value.items()}, catalogue)
        elif root == "estimator" and rest[:1] == ["*"] and rest[1:]:
            reached = [name for name, own in settings["estimator"].items() if rest[1] in own]
            if not reached:
                raise SettingsError(f"{key}: none of the methods has the setting {rest[1]}")
            settings = changed(settings, {key.replace("*", name): value for name in reached}, catalogue)
        else:
            settings = _with(settings, key, [root, *rest], value)
    return settings


def _with(settings: Any, key: str, path: list[str], value: Any) -> Settings:
    name, *rest = path
    if not isinstance(settings, dict):
        raise SettingsError(f"{key}: there is no such setting")
    if rest and name not in settings:
        raise unknown(key, name, list(settings))
    return settings | {name: _with(settings[name], key, rest, value) if rest else value}
