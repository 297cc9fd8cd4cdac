"""The kinds of trial that a study's `experiment` can name."""

from recursid.bench.experiments.conditioning import ConditioningTrial
from recursid.bench.experiments.observer import ObserverTrial
from recursid.bench.experiments.prediction import PredictionTrial
from recursid.bench.experiments.tracking import TrackingTrial
from recursid.bench.experiments.trial import Trial

EXPERIMENTS: dict[str, type[Trial]] = {
    "prediction": PredictionTrial,
    "tracking": TrackingTrial,
    "conditioning": ConditioningTrial,
    "observer": ObserverTrial,
}
