"""Each method with settings that need nothing but a degree and the leading part of a record."""

from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.core.estimator import Estimator
from recursid.core.polynomial import RecursiveARMAX, RecursiveARX, RecursiveBJ, RecursiveOE
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.estimators.characteristic import CharacteristicFilter
from recursid.estimators.kalman import KalmanPredictor
from recursid.estimators.persistence import Persistence
from recursid.estimators.peterka import PeterkaFilter
from recursid.estimators.rpbsid import RPBSID
from recursid.estimators.ssarx import SSARX
from recursid.estimators.subspace import Subspace

_POLYNOMIAL: dict[str, tuple[Any, int]] = {  # The class, and its number of noise polynomials
    "arx": (RecursiveARX, 0),
    "armax": (RecursiveARMAX, 1),
    "oe": (RecursiveOE, 0),
    "box_jenkins": (RecursiveBJ, 2),
}
BATCH = ("ssarx", "n4sid", "cva", "moesp")
FORGETFUL = (*_POLYNOMIAL, "characteristic", "rpbsid")
_HORIZON, _MOST_STATES = 10, 10
_MOST_TRAINING = 3000  # SIPPY's memory grows as the square of this.


def make_estimator(
    method: str, degree: int, u: Array, y: Array, sample_time: float, forgetting: float = 1.0
) -> Estimator:
    """A batch method trains on `u` and `y`. The others take no more from them than the units of their prior."""
    sizes: dict[str, Any] = {"n_inputs": u.shape[1], "n_outputs": y.shape[1], "sample_time": sample_time}
    order = min(degree * y.shape[1], _MOST_STATES)
    if method == "adaptive":
        return AdaptiveARMAX(degree, **sizes)
    if method == "persistence":
        return Persistence(**sizes)
    if method in BATCH:
        return _trained(method, order, u, y, sample_time)
    diffuse = 1e4 / min(_spreads(np.hstack([u, y])).min() ** 2, 1)
    if method in _POLYNOMIAL:
        kind, noise_polynomials = _POLYNOMIAL[method]
        lags = degree, degree + 1, *[degree] * noise_polynomials
        return kind(*lags, delay=0, forgetting=forgetting, initial_covariance=diffuse, **sizes)
    if method == "rpbsid":
        window = max(_HORIZON, degree)
        return RPBSID(order, window, window, forgetting, 1 / diffuse, **sizes)
    noise = _spreads(np.diff(y, axis=0))  # Nothing is known of its colour, so it is taken as white.
    sizes["initial_covariance"] = diffuse * noise.max() ** 2
    if method == "peterka":
        return PeterkaFilter(degree, noise_covariance=noise**2, **sizes)
    return CharacteristicFilter(degree, None, np.diag(noise), forgetting, **sizes)


def _spreads(signals: Array) -> Array:
    """Each channel's standard deviation, or 1 if it has none."""
    spreads = np.ma.masked_invalid(signals).std(axis=0).filled(0)
    return np.where(spreads > 0, spreads, 1)


def _trained(method: str, order: int, u: Array, y: Array, sample_time: float) -> KalmanPredictor:
    """Trained on the longest stretch without gaps, centred; the means come back as biases."""
    edges = np.concatenate([[-1], np.flatnonzero(np.isnan(np.hstack([u, y])).any(axis=1)), [len(y)]])
    longest = np.diff(edges).argmax()
    stretch = slice(max(edges[longest] + 1, edges[longest + 1] - _MOST_TRAINING), edges[longest + 1])
    u, y = u[stretch], y[stretch]
    if len(y) == 0:
        raise ValueError(f"{method} needs a stretch without gaps")
    options: dict[str, Any] = {"direct": True, "sample_time": sample_time}
    batch = (
        SSARX(order, _HORIZON, **options)
        if method == "ssarx"
        else Subspace(order, _HORIZON, weighting=method, **options)
    )
    try:
        model = batch.fit(u - u.mean(axis=0), y - y.mean(axis=0)).model
    except (RuntimeError, ValueError) as error:
        raise ValueError(f"{method} cannot be trained on the {len(y)} leading samples without gaps: {error}") from None
    model.state_bias, model.output_bias = -model.B @ u.mean(axis=0), y.mean(axis=0) - model.D @ u.mean(axis=0)
    return KalmanPredictor(model)
