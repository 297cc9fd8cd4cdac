"""What docs/adaptive.md says of alarms and of uncertainty, on the plants and seeds of the study `field`."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measuring import header, row
from recursid.bench.experiments.prediction import PredictionTrial
from recursid.bench.planning import plan

SEEDS, STEPS = range(100), [1, 10, 100]


def _trials(scenario: str) -> Iterator[PredictionTrial]:
    study = plan("field", ["methods=[adaptive]"])[0]
    cell = next(study["cells"][entry["cell"]] for entry in study["entries"] if entry["scenario"] == scenario)
    return (PredictionTrial(cell, seed) for seed in SEEDS)


def uncertainty(scenario: str) -> None:
    scores, inside = [], []
    for trial in _trials(scenario):
        estimator, log = trial.estimator, trial.log
        for origin in np.linspace(len(log.y) // 2, len(log.y) - 100, 10).astype(int):
            estimator.run(log.u[estimator.samples_seen : origin], log.y[estimator.samples_seen : origin])
            lower, upper = estimator.forecast(log.u[origin : origin + 100]).interval()
            y = (log.y if scenario == "bump" else log.true_y)[origin : origin + 100]  # Its rounding is its noise.
            inside.append(((lower <= y) & (y <= upper))[np.subtract(STEPS, 1), 0])
        deviations = np.sqrt(np.diag(estimator.parameter_covariance))
        estimated = deviations > 0  # Under feedback the direct term is not.
        scores += list((estimator.parameters - trial.plant.armax.parameters)[estimated] / deviations[estimated])
    row(scenario, float(np.std(scores)), *(100 * np.mean(inside, axis=0)).tolist())


def loads() -> None:
    """Of 0.1 to 1 times the gain, from a sample between 1,000 and 2,500."""
    alarms = dict.fromkeys(["step at the input", "step at the output", "ramp", "pulse at the input"], 0)
    for trial in _trials("clean"):
        rng, plant = trial.rng("load"), trial.plant.cores[0]
        size, since = rng.choice([-1, 1]) * rng.uniform(0.1, 1), np.arange(3000) - rng.integers(1000, 2500)
        gain = plant.frequency_response([0]).real.item()
        shapes = [
            plant.simulate(since > 0),
            gain * (since > 0),
            gain * np.clip(since / 300, 0, 1),
            plant.simulate((since > 0) & (since < 60)),
        ]
        for name, shape in zip(alarms, shapes, strict=True):
            estimator = trial.estimator.clone()
            estimator.run(trial.log.u, trial.log.y[:, 0] + size * np.ravel(shape))
            alarms[name] += bool(estimator.changes)
    header("Load", "Seeds with a false alarm")
    for name, count in alarms.items():
        row(name, count)


def main() -> None:
    header("Log", "Deviation of the z-scores", *(f"Coverage {steps} ahead (%)" for steps in STEPS))
    for scenario in ("clean", "bump", "dead_time", "oversampled", "idle_end", "gaps", "spikes", "stuck", "closed_loop"):
        uncertainty(scenario)
    print()
    loads()
