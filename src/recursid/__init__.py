"""Recursive identification of linear systems. Names load on first use, so importing this is quick."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from recursid._moved import forward_old_names

forward_old_names()

if TYPE_CHECKING:
    from recursid.core.adaptation import Forgetting, Gradient, RandomWalk, Window
    from recursid.core.estimator import Estimator
    from recursid.core.polynomial import RecursiveARMAX, RecursiveARX, RecursiveBJ, RecursiveOE
    from recursid.core.results import Prediction, Trace
    from recursid.data.reader import read_record
    from recursid.data.record import Record
    from recursid.estimators.adaptive import AdaptiveARMAX
    from recursid.estimators.characteristic import CharacteristicFilter
    from recursid.estimators.kalman import KalmanPredictor
    from recursid.estimators.least_squares import least_squares
    from recursid.estimators.observer import AdjustingObserver
    from recursid.estimators.observer.design import error_intervals, gershgorin_gain, svr_state_matrix
    from recursid.estimators.persistence import Persistence
    from recursid.estimators.peterka import PeterkaFilter
    from recursid.estimators.rls import RLS
    from recursid.estimators.rpbsid import RPBSID
    from recursid.estimators.ssarx import SSARX
    from recursid.estimators.subspace import Subspace
    from recursid.models.armax import ARMAX
    from recursid.models.state_space import StateSpace
    from recursid.scores.predictions import fit, nees
    from recursid.storage.documents import load, save

__all__ = [
    "ARMAX",
    "RLS",
    "RPBSID",
    "SSARX",
    "AdaptiveARMAX",
    "AdjustingObserver",
    "CharacteristicFilter",
    "Estimator",
    "Forgetting",
    "Gradient",
    "KalmanPredictor",
    "Persistence",
    "PeterkaFilter",
    "Prediction",
    "RandomWalk",
    "Record",
    "RecursiveARMAX",
    "RecursiveARX",
    "RecursiveBJ",
    "RecursiveOE",
    "StateSpace",
    "Subspace",
    "Trace",
    "Window",
    "error_intervals",
    "fit",
    "gershgorin_gain",
    "least_squares",
    "load",
    "nees",
    "read_record",
    "save",
    "svr_state_matrix",
]

_NAMES = {
    "scores.predictions": ["fit", "nees"],
    "data.reader": ["read_record"],
    "data.record": ["Record"],
    "core.adaptation": ["Forgetting", "Gradient", "RandomWalk", "Window"],
    "estimators.adaptive": ["AdaptiveARMAX"],
    "core.estimator": ["Estimator"],
    "estimators.characteristic": ["CharacteristicFilter"],
    "estimators.kalman": ["KalmanPredictor"],
    "estimators.least_squares": ["least_squares"],
    "estimators.observer": ["AdjustingObserver"],
    "estimators.observer.design": ["error_intervals", "gershgorin_gain", "svr_state_matrix"],
    "estimators.persistence": ["Persistence"],
    "estimators.peterka": ["PeterkaFilter"],
    "core.polynomial": ["RecursiveARMAX", "RecursiveARX", "RecursiveBJ", "RecursiveOE"],
    "core.results": ["Prediction", "Trace"],
    "estimators.rls": ["RLS"],
    "estimators.rpbsid": ["RPBSID"],
    "estimators.ssarx": ["SSARX"],
    "storage.documents": ["load", "save"],
    "estimators.subspace": ["Subspace"],
    "models.armax": ["ARMAX"],
    "models.state_space": ["StateSpace"],
}


def __getattr__(name: str) -> Any:
    for module, names in _NAMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"recursid.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'recursid' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
