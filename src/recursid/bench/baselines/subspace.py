"""The subspace methods for a study whose logs differ in length."""

from typing import Any

from numpy.typing import ArrayLike

from recursid._arrays import complete_record
from recursid.bench.baselines.short_logs import shortened
from recursid.estimators.kalman import KalmanPredictor
from recursid.estimators.ssarx import SSARX
from recursid.estimators.subspace import Subspace


class Shortening:
    """`Subspace`, or `SSARX` if there is no `weighting`. A log that is too short for `horizon` gets a shorter one."""

    def __init__(
        self,
        order: int,
        horizon: int = 10,
        *,
        weighting: str | None = None,
        direct: bool = False,
        centre: bool = False,
        sample_time: float = 1.0,
    ) -> None:
        options: dict[str, Any] = {"direct": direct, "centre": centre, "sample_time": sample_time}
        self._method: SSARX | Subspace
        if weighting is None:
            self._method = SSARX(order, horizon, **options)
        else:
            self._method = Subspace(order, horizon, weighting=weighting, **options)

    skip = staticmethod(Subspace.skip)

    def fit(self, u: ArrayLike, y: ArrayLike) -> KalmanPredictor:
        inputs, outputs = complete_record(u, y)
        method = self._method
        horizon = shortened(method.horizon, method.order, len(outputs), inputs.shape[1], outputs.shape[1])
        return method.clone(horizon=horizon).fit(inputs, outputs)
