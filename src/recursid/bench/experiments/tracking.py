"""Following the parameters of a regression that jump (Carlsson 2011, section 4)."""

import numpy as np

from recursid._arrays import Array, count, positive, vector
from recursid.bench.experiments.trial import Outcome, Trial
from recursid.bench.settings.building import Settings


class SteppedARX:
    """y[k] = m + a y[k-1] + b u[k-1] + e. Each of m, a and b is [before, after] sample `at`, or absent."""

    def __init__(
        self,
        at: int,
        deviation: float,
        m: list[float] | None = None,
        a: list[float] | None = None,
        b: list[float] | None = None,
    ) -> None:
        given = {"m": m, "a": a, "b": b}
        self.at, self.deviation = count("at", at), positive("deviation", deviation)
        self.present = np.array([value is not None for value in given.values()])
        self.values = np.column_stack([vector(name, value, 2) for name, value in given.items()])

    def simulate(self, u: Array, errors: Array) -> tuple[Array, Array, Array]:
        """The regressors, y and the true parameters at each sample."""
        parameters = self.values[(np.arange(len(u)) >= self.at).astype(int)]
        past_u, y = np.append(0, u[:-1]), [0.0]
        for (m, a, b), held, error in zip(parameters.tolist(), past_u, self.deviation * errors, strict=True):
            y.append(m + a * y[-1] + b * held + error)
        regressors = np.column_stack([np.ones(len(u)), y[:-1], past_u])
        return regressors[:, self.present], np.array(y[1:]), parameters[:, self.present]


class TrackingTrial(Trial):
    METRICS = ("tracking_error",)

    def __init__(self, cell: Settings, seed: int) -> None:
        super().__init__(cell, seed)
        self.system = self.build_system(self.rng("system"), SteppedARX)
        self.u = self.build_input(1)[:, 0]
        self.estimator = self.build_estimator({"n_parameters": int(self.system.present.sum())}, None, "run")

    def run(self) -> Outcome:
        errors = self.process_noise * self.rng("noise").normal(size=self.samples)
        regressors, y, truth = self.system.simulate(self.u, errors)
        estimate = self.estimator.run(regressors, y, keep_parameters=True).parameters
        squares = np.sum((estimate - truth) ** 2, axis=1)
        return Outcome(
            {name: {"tracking_error": float(np.sqrt(squares[span].mean()))} for name, span in self.intervals.items()},
            {"y": y, "estimate": estimate, "truth": truth},
        )
