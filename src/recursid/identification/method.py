"""The batch fit as a method of the studies."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import count, delays, positive, record
from recursid.data.record import Record
from recursid.estimators.kalman import KalmanPredictor
from recursid.identification.batch import find_plant


class PredictionError:
    """What `identify` hands over. `degree` and `delay` are found from the data unless they are given.

    After `fit`, `doubted` says whether a warning doubts the model. `intervals` has those of the first input's gain on
    the first output, and of its slowest time constant in samples.
    """

    takes_gaps = True

    def __init__(self, degree: int | None = None, delay: int | None = None, sample_time: float = 1.0) -> None:
        self.degree = None if degree is None else count("degree", degree, 1)
        self.delay, self.sample_time = delay, positive("sample_time", sample_time)

    @staticmethod
    def skip(degree: int | None = None, **settings: Any) -> str | None:
        return "it has no dynamics" if degree == 0 else None

    def fit(self, u: ArrayLike, y: ArrayLike) -> KalmanPredictor:
        inputs, outputs = record(u, y)
        names = [
            tuple(f"{letter}{i}" for i in range(each.shape[1])) for letter, each in (("u", inputs), ("y", outputs))
        ]
        late = None if self.delay is None else delays(self.delay, inputs.shape[1]).tolist()
        batch = find_plant(Record(inputs, outputs, names[0], names[1], self.sample_time), self.degree, late)
        plant = batch.plant
        first, unknown = plant.responses[0], (np.nan, np.nan)
        self.doubted = any(finding.doubts_model for finding in batch.findings)
        self.intervals = {
            "gain": first.intervals.get("gain", unknown),
            "time_constant": first.intervals[("time_constant", first.modes[0])] if first.modes else unknown,
        }
        return KalmanPredictor(plant.model, initial_covariance=100 * np.mean(plant.simulation**2))
