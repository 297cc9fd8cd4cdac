"""State estimation with a state matrix that was itself estimated (Ding, He, Chen and Guan, section IV)."""

from functools import lru_cache
from typing import Any

import numpy as np

from recursid._arrays import Array, choice, count, flag, matrix, positive, vector
from recursid._limits import MOST_SAMPLES
from recursid.bench.experiments.trial import Outcome, Trial
from recursid.bench.plants.plant import Plant
from recursid.bench.settings.building import Settings
from recursid.estimators.observer import ADJUSTMENTS, AdjustingObserver
from recursid.estimators.observer.design import error_intervals, gershgorin_gain, svr_state_matrix
from recursid.models.forms import StateSpace


class DiagonalPlant:
    """dx/dt = diag(poles) x + B u + ω and y = C x, with three states, stepped by Euler's rule.

    Before the run, x and dx/dt are measured at `measurements` states between rest and the steady state
    under a unit input. The estimated state is scored at every `stride`-th sample.
    """

    def __init__(
        self, poles: Any, B: Any, C: Any, deviation: float, sample_time: float, measurements: int, stride: int
    ) -> None:
        self.poles, self.B, self.C = vector("poles", poles, 3), matrix("B", B, 3, 1), matrix("C", C, 1, 3)
        if (self.poles >= 0).any():
            raise ValueError("poles must be negative")
        self.deviation, self.sample_time = (positive("deviation", deviation), positive("sample_time", sample_time))
        self.measurements, self.stride = (
            count("measurements", measurements, 1, MOST_SAMPLES),
            count("stride", stride, 1),
        )

    def measure(self, rng: np.random.Generator, noise: float) -> tuple[Array, Array]:
        """States, and dx/dt - B u at each."""
        states = rng.uniform(size=(self.measurements, 3)) * self.B[:, 0] / -self.poles
        return states, states * self.poles + noise * self.deviation * rng.normal(size=states.shape)

    def states(self, u: Array, errors: Array) -> Array:
        step, identity = self.sample_time, np.eye(3)
        gain = step * self.deviation * identity
        model = StateSpace(np.diag(1 + step * self.poles), step * self.B, identity, state_noise_gain=gain)
        return Plant([model]).simulate(u, errors)[1]


class ObserverDesign:
    """The whole of the paper's procedure: regress A, bound its error, design the gain, and adjust or not.

    `start` and `gain` replace the regressed poles and the designed gain. If `weighted`, Γ is one over each pole's
    standard error. `adjustment` is that of `AdjustingObserver`; ours takes its noise from the regression, and
    as its prior deviations `prior_errors` standard errors.
    """

    def __init__(
        self,
        adjust: bool,
        adjust_from: int,
        regularization: float,
        penalties: Any,
        margin: float,
        folds: int,
        adjustment: str = "paper",
        weighted: bool = False,
        prior_errors: float = 1.0,
        start: Any = None,
        gain: Any = None,
    ) -> None:
        self.adjust, self.adjust_from = flag("adjust", adjust), count("adjust_from", adjust_from)
        self.adjustment, self.weighted = (
            choice("adjustment", adjustment, ADJUSTMENTS),
            flag("weighted", weighted),
        )
        self.prior_errors = positive("prior_errors", prior_errors)
        self.start = None if start is None else np.diag(vector("start", start, 3))
        self.gain = None if gain is None else vector("gain", gain, 3)
        self.regularization = positive("regularization", regularization)
        self.regression: dict[str, Any] = {
            "penalties": tuple(positive("penalties", penalty) for penalty in np.ravel(penalties)),
            "margin": positive("margin", margin, or_zero=True),
            "folds": count("folds", folds, 2),
        }

    def design(self, plant: DiagonalPlant, states: Array, slopes: Array) -> tuple[AdjustingObserver, Array, Array]:
        """The observer, the intervals of A, and the gain."""
        regressed = _regressed(states.tobytes(), slopes.tobytes(), **self.regression)
        A = regressed if self.start is None else self.start
        intervals = error_intervals(A, len(states), jordan=True)
        gain = gershgorin_gain(*intervals, plant.C) if self.gain is None else self.gain
        noise = np.sum((slopes - states @ regressed) ** 2, axis=0) / (len(states) - 1)
        variances, settings = noise / np.sum(states**2, axis=0), dict[str, Any](regularization=self.regularization)
        if self.adjustment == "prediction_error":  # R is the slow power of the process noise at the output.
            error_variance = float(np.sum(noise * (plant.C[0] / np.diag(A)) ** 2))
            settings = {"entry_variances": np.diag(self.prior_errors**2 * variances), "error_variance": error_variance}
        elif self.adjustment == "kalman":  # y has no noise of its own here, so R only keeps the filter regular.
            settings = {
                "entry_variances": np.diag(self.prior_errors**2 * variances),
                "process_variances": noise,
                "error_variance": 1e-12,
            }
        elif self.weighted:
            settings["weights"] = np.tile(variances**-0.5, (3, 1))
        observer = AdjustingObserver(
            A,
            plant.B,
            plant.C,
            gain,
            plant.sample_time,
            intervals=intervals if self.adjust else None,
            adjust_from=self.adjust_from,
            adjustment=self.adjustment,
            **settings,
        )
        return observer, np.array(intervals), gain


@lru_cache(maxsize=1000)
def _regressed(states: bytes, slopes: bytes, **settings: Any) -> Array:
    """The scenarios of a seed share their measurements, and the cross-validation is most of a trial's time."""
    x, targets = (np.frombuffer(each).reshape(-1, 3) for each in (states, slopes))
    return svr_state_matrix(x, targets, diagonal=True, **settings)


class ObserverTrial(Trial):
    METRICS = (
        *(f"{name}{i}" for name in ("error_x", "first_pole", "last_pole") for i in (1, 2, 3)),
        "intervals_hold",
        "gain_stable",
    )

    def __init__(self, cell: Settings, seed: int) -> None:
        super().__init__(cell, seed)
        self.plant = self.build_system(self.rng("system"), DiagonalPlant)
        self.u = self.build_input(1)
        self.method = self.build_estimator({}, None, "design")

    def run(self) -> Outcome:
        plant, stride, A = self.plant, self.plant.stride, np.diag(self.plant.poles)
        observer, intervals, gain = self.method.design(plant, *plant.measure(self.rng("measure"), self.process_noise))
        first = observer.parameters[::4]
        x = plant.states(self.u, self.process_noise * self.rng("noise").normal(size=(self.samples, 3)))
        y, scored, estimates = x @ plant.C.T, np.arange(0, self.samples, stride), []
        for k in scored:
            estimates.append(observer.state)
            observer.run(self.u[k : k + stride], y[k : k + stride])
        design = {
            "intervals_hold": float(((intervals[0] <= A) & (intervals[1] >= A)).all()),
            "gain_stable": float(np.linalg.eigvals(A - np.outer(gain, plant.C)).real.max() < 0),
        }
        outcome = Outcome({}, {"x": x[scored], "estimate": np.array(estimates)})
        for name, span in self.intervals.items():
            inside = (span.start <= scored) & (scored < span.stop)
            true, estimated = (outcome.curves[key][inside] for key in ("x", "estimate"))
            errors = 100 * np.abs(estimated - true).max(axis=0) / np.abs(true).max(axis=0)
            by_state = {"error_x": errors, "first_pole": first, "last_pole": observer.parameters[::4]}
            outcome.scores[name] = design | {f"{key}{i + 1}": row[i] for key, row in by_state.items() for i in range(3)}
        return outcome
