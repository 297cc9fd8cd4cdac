"""Takes an estimator through a record, as it would have gone through the plant's samples one by one."""

import copy
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from recursid._arrays import Array
from recursid.core.estimator import Estimator
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.identification.check.predictions import Predictions
from recursid.models.forms import ARMAX, StateSpace

_CHECKPOINTS = 200  # At which the excitation is noted
_MOMENTS = 25  # Those of them at which the model is noted too


@dataclass(frozen=True)
class OnlinePass:
    predictions: Predictions
    history: dict[int, ARMAX | StateSpace]  # The model after some samples
    forks: dict[int, AdaptiveARMAX]  # Of an estimator that can assess its model, after the same samples
    poorly_excited: dict[int, bool]  # After each checkpoint
    changes: list[int]  # The samples of this record at which a change of the plant was reported
    rejected: np.ndarray  # The values of [u, y] that the estimator took for bad

    def is_trusted(self, sample: int) -> bool:
        """The model of `history`. An assessment takes a while, so only a report asks for it."""
        return sample not in self.forks or self.forks[sample].assess().trusted

    def share_poorly_excited(self, first: int) -> float:
        """From this sample on."""
        return float(np.mean([poor for sample, poor in self.poorly_excited.items() if sample >= first]))


@np.errstate(over="ignore", invalid="ignore")  # An unstable model overflows, which its fit of 0 says.
def run_online(estimator: Estimator, u: Array, y: Array, run_starts: tuple[int, ...] = ()) -> OnlinePass:
    mean, lower, upper = np.empty((3, *y.shape))
    rejected = np.zeros((len(y), u.shape[1] + y.shape[1]), bool)
    history = {}
    forks = {}
    poorly_excited = {}
    changes = []

    checkpoints = np.linspace(0, len(y), _CHECKPOINTS + 1).astype(int)
    moments = checkpoints[:: _CHECKPOINTS // _MOMENTS]
    for start, end in pairwise(np.unique([*checkpoints, *run_starts]).tolist()):
        if start in run_starts:
            estimator._come_to_rest(u[start])
        seen_before = estimator.samples_seen
        trace = estimator.run(u[start:end], y[start:end])

        mean[start:end] = trace.prediction
        lower[start:end], upper[start:end] = trace.interval()
        assert trace.rejected is not None and trace.rejected_inputs is not None
        rejected[start:end] = np.column_stack([trace.rejected_inputs, trace.rejected])
        if end in moments:
            history[end - 1] = estimator.model
            if isinstance(estimator, AdaptiveARMAX):
                forks[end - 1] = copy.copy(estimator)
        poorly_excited[end - 1] = estimator.poorly_excited
        for sample in getattr(estimator, "changes", []):
            if sample >= seen_before:
                changes.append(start + sample - seen_before)
    return OnlinePass(Predictions(mean, lower, upper), history, forks, poorly_excited, changes, rejected)
