"""recursid list: the names that a study's settings can use."""

from contextlib import suppress
from pathlib import Path

import yaml

from recursid._registry import methods
from recursid.bench.locations import CONF
from recursid.bench.settings.composition import Catalogue

_KINDS = {"studies": "study", "methods": "estimator", "plants": "system"}
_USES = {"studies": "recursid run NAME", "methods": "methods=[NAME]", "plants": "system=NAME"}


def list(kind: str | None, config_dir: Path | None) -> int:
    catalogue, parts = Catalogue(str(config_dir.resolve()) if config_dir else None), []
    for each in [kind] if kind else _KINDS:
        lines = [f"  {name:27}{_about(catalogue, _KINDS[each], name)}" for name in catalogue.names(_KINDS[each])]
        parts.append("\n".join([f"{each.capitalize()}, for `{_USES[each]}`:", *map(str.rstrip, lines)]))
        if each == "methods":
            parts.append(f"Methods, for `recursid identify --method NAME`:\n  {', '.join(methods())}")
    print("\n\n".join(parts))
    return 0


def _about(catalogue: Catalogue, group: str, name: str) -> str:
    """Its title or label; else its opening comment; else what it calls."""
    file = f"{group}/{name}.yaml"
    text = (CONF / file if (CONF / file).exists() else Path(catalogue.folder or "", file)).read_text("utf-8")
    settings = {}
    with suppress(ValueError, yaml.YAMLError):  # A run says what is wrong with it.
        settings = dict((catalogue.option(group, name) if group == "estimator" else yaml.safe_load(text)) or {})
    comment = text.partition("\n")[0].removeprefix("#").strip() if text.startswith("#") else None
    record = f"The measured record {settings['file']}" if "file" in settings else None
    return str(settings.get("title") or settings.get("label") or record or comment or settings.get("_target_", ""))
