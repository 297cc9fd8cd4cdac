"""What docs/adaptive.md says of alarms and of uncertainty, mostly on the plants and seeds of the study `field`."""

from collections.abc import Iterator

import numpy as np
from scipy.signal import lfilter

import recursid
from benchmarks.measuring import header, row
from recursid.bench.cases.misfit import RIGHT, WRONG
from recursid.bench.experiments.prediction import PredictionTrial
from recursid.bench.planning import plan
from recursid.scores.models import relative_error
from tests.changing import lags, response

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


def changes() -> None:
    """Two lags under random steps. Their gain and speed change at a sample between 1,000 and 5,000."""
    header("Gain", "Time constants", "Reported", "Median delay", "Right 1,500 samples later", "Trusted, over 20 % off")
    for gain, slowing in [(1, 0.5), (1, 2), (0.5, 0.5), (0.5, 2), (2, 0.5), (2, 2)]:
        delays, errors, trusted = np.transpose([_after_a_change(seed, gain, slowing) for seed in SEEDS])
        reported = int(np.isfinite(delays).sum())
        right = int((errors < RIGHT).sum())
        silent = int(trusted[errors > WRONG].sum())
        row(f"×{gain}", f"×{slowing}", reported, round(np.nanmedian(delays)), right, silent)


def _after_a_change(seed: int, gain: float, slowing: float) -> tuple[float, float, bool]:
    """The delay of the report, the step error at the end, and whether the model is then trusted."""
    rng = np.random.default_rng(seed)
    slow = rng.uniform(3, 30)
    time_constants = slow * np.array([1, rng.uniform(0.15, 0.7)])
    at = int(rng.integers(1000, 5000))
    hold = round(slow * rng.uniform(0.3, 3))
    u = np.repeat(rng.uniform(-1, 1, at + 1500), hold)[: at + 1500]
    changed = lags(slowing * time_constants, gain)
    y = response(lags(time_constants), changed, u, at)
    noise = rng.uniform(0.02, 0.15) * y[:at].std() * rng.normal(size=len(u))

    estimator = recursid.AdaptiveARMAX(2)
    estimator.run(u, y + noise)
    delay = next((sample - at for sample in estimator.changes if sample >= at), np.nan)
    step = lfilter(*changed, np.ones(round(8 * slowing * slow)))
    error = relative_error(estimator.model.step_response(len(step), squeeze=True), step)
    return delay, error, estimator.assess().trusted


def main() -> None:
    header("Log", "Deviation of the z-scores", *(f"Coverage {steps} ahead (%)" for steps in STEPS))
    for scenario in ("clean", "bump", "dead_time", "oversampled", "idle_end", "gaps", "spikes", "stuck", "closed_loop"):
        uncertainty(scenario)
    print()
    loads()
    print()
    changes()
