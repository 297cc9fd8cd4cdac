"""recursid list: the names that a study's settings can use."""

from pathlib import Path
from typing import Any

import yaml

from recursid._registry import methods
from recursid.bench.locations import CONF

_KINDS = {"studies": "study", "methods": "estimator", "plants": "system"}
_USES = {"studies": "recursid run NAME", "methods": "methods=[NAME]", "plants": "system=NAME"}


def list(kind: str | None, config_dir: Path | None) -> int:
    if config_dir and not config_dir.is_dir():
        raise ValueError(f"--config-dir {config_dir} is not a folder")
    parts = []
    for each in [kind] if kind else _KINDS:
        files = {path.stem: path for root in (CONF, config_dir) if root for path in root.glob(f"{_KINDS[each]}/*.yaml")}
        lines = [f"  {name:27}{_about(path)}".rstrip() for name, path in sorted(files.items())]
        parts.append("\n".join([f"{each.capitalize()}, for `{_USES[each]}`:", *lines]))
        if each == "methods":
            parts.append(f"Methods, for `recursid identify --method NAME`:\n  {', '.join(methods())}")
    print("\n\n".join(parts))
    return 0


def _about(path: Path) -> str:
    """Its title or label; else its opening comment; else what it calls."""
    text = path.read_text("utf-8")
    try:
        settings: Any = yaml.safe_load(text)
    except yaml.YAMLError:
        return "It is not valid YAML."
    settings = settings if isinstance(settings, dict) else {}
    comment = text.partition("\n")[0].removeprefix("#").strip() if text.startswith("#") else None
    record = f"The measured record {settings['file']}" if "file" in settings else None
    return str(settings.get("title") or settings.get("label") or record or comment or settings.get("_target_", ""))
