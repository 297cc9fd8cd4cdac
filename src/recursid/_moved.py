"""Modules that held a released class or function, and have moved. Users' YAML files name them as `_target_`."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Each old name, and the module that now has its public names.
MOVED = {
    "recursid.analysis": "recursid",
    "recursid.analysis.scores": "recursid",
    "recursid.bench.filters": "recursid.bench.experiments.filters",
    "recursid.bench.plant": "recursid.bench.plants.plant",
    "recursid.bench.signals": "recursid.bench.plants.signals",
    "recursid.bench.systems": "recursid.bench.plants.systems",
    "recursid.estimators.adaptation": "recursid",
    "recursid.estimators.base": "recursid",
    "recursid.estimators.observer_design": "recursid",
    "recursid.estimators.polynomial": "recursid",
    "recursid.estimators.results": "recursid",
    "recursid.estimators.storage": "recursid",
    "recursid.identification.method": "recursid.identification.for_studies",
    "recursid.models.armax": "recursid",
    "recursid.models.state_space": "recursid",
}


class _Forwarder:
    """Imports an old name as a module that looks up every attribute in the new one."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=name == "recursid.analysis")  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new = import_module(MOVED[module.__name__])
        vars(module)["__getattr__"] = lambda name: getattr(new, name)


def forward_old_names() -> None:
    sys.meta_path.append(_Forwarder())
