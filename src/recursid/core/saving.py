"""What a file holds of an estimator besides its settings, and how that is taken back."""

from contextlib import suppress
from typing import Any, ClassVar

import numpy as np

from recursid._arrays import Array, count
from recursid.core.settings import HasSettings
from recursid.core.state import named_arrays, overwrite
from recursid.storage.declaration import is_shipped
from recursid.storage.values import encode


class Saver(HasSettings):
    """The part of `Estimator` that `storage` calls."""

    state_version: ClassVar[int] = 1
    samples_seen: int
    _recent: Array
    _state: Any

    def _arrays(self) -> dict[str, np.ndarray]:
        """Every array that changes, by name."""
        return {"recent_inputs": self._recent, **dict(named_arrays(self._state))}

    def _design(self) -> dict[str, Any]:
        """Whatever gives the arrays their meaning, beyond the settings and `state_version`."""
        return {}

    def _migrate(self, arrays: dict[str, Any], version: int, design: dict[str, Any]) -> dict[str, Any]:
        """The arrays of a file as this class has them now. None in place of an array starts it afresh."""
        if version != self.state_version:
            raise ValueError(f"{type(self).__name__} has no migration from state version {version}")
        return arrays

    def _learnt(self) -> dict[str, Any]:
        learnt = {
            "samples_seen": self.samples_seen,
            "state_version": self.state_version,
            "design": self._design(),
            "state": self._arrays(),
        }
        return learnt if is_shipped(type(self)) else learnt | {"attributes": self._plain_attributes()}

    def _plain_attributes(self) -> dict[str, Any]:
        """A user's subclass may keep more in its public attributes. Any that is no plain data is left to `__init__`."""
        found = {}
        for name, value in vars(self).items():
            if not name.startswith("_") and (name not in self._fixed or name == "sample_time"):
                with suppress(TypeError):
                    encode(value)
                    found[name] = value
        return found

    def _restore(self, learnt: dict[str, Any]) -> None:
        version = count("state_version", learnt["state_version"], 1)
        if version > self.state_version:
            raise ValueError(f"its state has version {version}, newer than {self.state_version}: upgrade to read it")
        self.samples_seen = count("samples_seen", learnt["samples_seen"])
        overwrite(self._arrays(), self._migrate(learnt["state"], version, learnt["design"]))
        if not is_shipped(type(self)):
            vars(self).update(learnt["attributes"])
