"""The batch fit as a method of the studies. YAML files name this class as their `_target_`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import count, delays, positive, record
from recursid.data.record import Record
from recursid.estimators.kalman import KalmanPredictor
from recursid.identification.answer.answer import answer_of
from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.check.verdict import check
from recursid.identification.choose.choice import choose
from recursid.identification.export.plant import Plant
from recursid.identification.screen.screening import screen
from recursid.models.paths.response import Interval, Response

_WIDE_PRIOR = 100  # The variance of the predictor's initial state, over the mean square of the output
_UNKNOWN = (np.nan, np.nan)


class PredictionError:
    """What `identify` hands over. `degree` and `delay` are found from the data unless they are given.

    After `fit`, `doubted` says whether a warning doubts the model. `intervals` has those of the first input's gain on
    the first output, and of its slowest time constant in samples. `simulate` has any actuator too.
    """

    takes_gaps = True

    def __init__(self, degree: int | None = None, delay: int | None = None, sample_time: float = 1.0) -> None:
        self.degree = None if degree is None else count("degree", degree, 1)
        self.delay = delay
        self.sample_time = positive("sample_time", sample_time)

    @staticmethod
    def skip(degree: int | None = None, **settings: Any) -> str | None:
        return "it has no dynamics" if degree == 0 else None

    def fit(self, u: ArrayLike, y: ArrayLike) -> KalmanPredictor:
        inputs, outputs = record(u, y)
        input_names = tuple(f"u{index}" for index in range(inputs.shape[1]))
        output_names = tuple(f"y{index}" for index in range(outputs.shape[1]))
        log = Record(inputs, outputs, input_names, output_names, self.sample_time)
        dead_times = None if self.delay is None else delays(self.delay, inputs.shape[1]).tolist()

        choice = choose(ModelSet(self.degree, dead_times), screen(log))
        verdict = check(choice)
        plant = choice.plant
        self.simulate = plant.simulate
        self.doubted = any(finding.doubts_model for finding in verdict.findings)
        self.intervals = _intervals(answer_of(choice, verdict).responses[0])
        return _predictor(plant)


def _predictor(plant: Plant) -> KalmanPredictor:
    """It takes the inputs to have rested before the log. To estimate them too would be slow for a long dead time."""
    order = len(plant.model.poles)
    earlier_inputs = np.repeat(plant.inputs.u[0], plant.model.delay)
    state = np.append(np.zeros(order), earlier_inputs)
    variances = np.zeros(len(state))
    variances[:order] = _WIDE_PRIOR * np.mean(plant.simulation**2)
    return KalmanPredictor(plant.model, state, variances)


def _intervals(response: Response) -> dict[str, Interval]:
    time_constant = response.intervals["time_constant", response.modes[0]] if response.modes else _UNKNOWN
    return {"gain": response.intervals.get("gain", _UNKNOWN), "time_constant": time_constant}
