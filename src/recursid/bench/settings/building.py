"""Turns a block of settings with a `_target_` into the object that it names."""

import copy
import inspect
import pkgutil
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from difflib import get_close_matches
from functools import cache
from typing import Any

from recursid.bench.randomness import seed_globals
from recursid.storage.signatures import arguments

Settings = dict[str, Any]


class SettingsError(ValueError):
    """A wrong key or value. The message starts with the key."""


class NotInstalled(NotImplementedError):
    """A method needs an optional package that is absent. A study goes on without the method, and says why."""


def unknown(key: str, name: Any, known: Sequence[str]) -> SettingsError:
    close = get_close_matches(str(name), known, n=1)
    hint = f"did you mean {close[0]}?" if close else f"there are {', '.join(known)}"
    return SettingsError(f"{key}: {name} is unknown; {hint}")


def build(key: str, settings: Settings, offered: Settings, plant: Any = None) -> Any:
    """Call the `_target_` with its settings, and with those of `offered` that it has an argument for.

    A value `plant.NAME` stands for that property of `plant`. If there is one, and the target's `skip` gives a reason
    for these arguments, the method does not apply to this plant, which NotImplementedError says.
    The target gets copies of its settings and of those properties, since it may change them.
    """
    target, accepted = _loaded(key, settings)
    given = {name: _value(f"{key}.{name}", value, offered, plant) for name, value in settings.items()}
    del given["_target_"]
    given = {name: value for name, value in offered.items() if name in accepted} | given
    try:
        if any(map(_is_fact, settings.values())) and (reason := _reason_to_skip(target, accepted | given)):
            raise NotImplementedError(reason)
        return target(**given)
    except (TypeError, ValueError) as error:
        if unknown := re.search(r"unexpected keyword argument '(.*?)'", str(error)):
            raise SettingsError(f"{key}.{unknown[1]} is no setting of {settings['_target_']}") from error
        named = re.split(r"\W", str(error))[0] in settings
        raise SettingsError(f"{key}.{error}" if named else f"{key}: {error}") from error


def _reason_to_skip(target: Any, settings: Settings) -> str | None:
    """Only a static or class method counts. Settings of a wrong type are left for the constructor to refuse."""
    if not isinstance(inspect.getattr_static(target, "skip", None), staticmethod | classmethod):
        return None
    with suppress(TypeError):
        return target.skip(**settings)
    return None


def blocks(settings: Any) -> Iterator[Settings]:
    """The mappings with a `_target_`, at any depth."""
    if isinstance(settings, dict):
        if isinstance(settings.get("_target_"), str):
            yield settings
        for value in settings.values():
            yield from blocks(value)


def facts(settings: Settings) -> Iterator[str]:
    """Each NAME of a value `plant.NAME`."""
    for block in blocks(settings):
        yield from (value.removeprefix("plant.") for value in block.values() if _is_fact(value))


def is_foreign(block: Settings) -> bool:
    return not block["_target_"].startswith("recursid.")


def is_peer(block: Settings) -> bool:
    """Whether it is a shipped wrapper of an outside package."""
    return block["_target_"].startswith("recursid.bench.peers.")


def source_file(block: Settings) -> str | None:
    """Where its target is defined."""
    target, _ = _loaded(block["_target_"], block)
    module = sys.modules.get(getattr(target, "__module__", ""))
    return getattr(module, "__file__", None)


def takes(key: str, block: Settings, argument: str) -> bool:
    """Whether its target has an argument of that name."""
    _, accepted = _loaded(key, block)
    return argument in accepted


def takes_any(key: str, block: Settings) -> bool:
    """Whether its target is a user's, and has `**options`."""
    target, _ = _loaded(key, block)
    with suppress(ValueError):  # Compiled code may have no signature.
        kinds = [parameter.kind for parameter in inspect.signature(target).parameters.values()]
        return is_foreign(block) and inspect.Parameter.VAR_KEYWORD in kinds
    return False


def takes_rng(key: str, settings: Settings) -> bool:
    """Whether any target in `settings` does. This loads them all."""
    answers = [takes(key, block, "rng") for block in blocks(settings)]
    return any(answers)


def make_importable(folder: str | None) -> None:
    """Let targets name the modules in a user's folder."""
    if folder and folder not in sys.path:
        sys.path.insert(0, folder)


def _loaded(key: str, settings: Settings) -> tuple[Callable[..., Any], Settings]:
    """The target, and its arguments with their defaults."""
    if not isinstance(settings, dict) or not isinstance(settings.get("_target_"), str):
        raise SettingsError(f"{key}._target_ must name a class or a function")
    try:
        return _located(settings["_target_"])
    except Exception as error:
        raise SettingsError(f"{key}._target_: cannot load {settings['_target_']}: {error}") from error


@cache
def _located(name: str) -> tuple[Callable[..., Any], Settings]:
    seed_globals(0, "import")  # A module may draw numbers as it loads.
    target = pkgutil.resolve_name(name)
    return target, arguments(target)


def _is_fact(value: Any) -> bool:
    return isinstance(value, str) and value.startswith("plant.")


def _value(key: str, value: Any, offered: Settings, plant: Any) -> Any:
    if isinstance(value, dict) and "_target_" in value:
        return build(key, value, offered, plant)
    if _is_fact(value) and not key.endswith("._target_"):
        try:
            value = getattr(plant, value.removeprefix("plant."))
        except AttributeError:
            raise SettingsError(f"{key}: there is no {value}") from None
    return copy.deepcopy(value)
