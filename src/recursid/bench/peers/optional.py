"""Imports an outside package, and keeps its remarks off the terminal."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib import import_module
from types import ModuleType

from recursid.bench.settings.building import NotInstalled

_ADVICE = "pip install 'recursid[peers]'"


def imported(module: str) -> ModuleType:
    """The module, or else NotInstalled, upon which a study goes on without the method."""
    package = module.partition(".")[0]
    try:
        with quiet():
            import_module(package)
            return import_module(module)
    except ImportError as error:
        if error.name == package:
            raise NotInstalled(f"{package} is not installed; {_ADVICE}") from None
        raise NotInstalled(f"{package} cannot be imported ({error}); {_ADVICE}") from None


@contextmanager
def quiet() -> Iterator[None]:
    with warnings.catch_warnings(), redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        yield
