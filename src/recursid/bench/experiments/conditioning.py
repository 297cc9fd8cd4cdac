"""Round-off in least squares as the regressors grow ill-conditioned (Hesketh 2011)."""

import warnings

import numpy as np
from numpy.random import Generator

from recursid._arrays import Array, choice, count, positive
from recursid._limits import check_memory
from recursid.bench.experiments.trial import Outcome, Trial
from recursid.bench.settings.building import Settings
from recursid.estimators.least_squares import least_squares
from recursid.kernels.methods import roundoff

_DIGITS = 80  # Of the reference solution: the square of any condition number in use leaves over 40.


class Problem:
    """A regression with singular values from 1 down to 1 / `condition`, stored in `precision`.

    Every method solves it with the prior P = `prior` · condition² · I, which is then weak in all directions.
    """

    def __init__(
        self, samples: int, rng: Generator, parameters: int, condition: float, precision: str, prior: float
    ) -> None:
        n, dtype = (
            count("parameters", parameters, 1, samples),
            np.dtype(choice("precision", precision, ("float32", "float64"))),
        )
        check_memory(3 * samples * n, parameters=n, samples=samples)
        left, right = (np.linalg.qr(rng.normal(size=(rows, n)))[0] for rows in (samples, n))
        exact = left * np.geomspace(1, 1 / positive("condition", condition), n) @ right
        self.X, self.y = exact.astype(dtype), (exact @ rng.normal(size=n)).astype(dtype)
        self.prior = dtype.type(positive("prior", prior) * condition**2)

    def reference(self) -> Array:
        """The solution for the numbers as they are stored, in extended precision."""
        import mpmath

        with mpmath.workdps(_DIGITS):
            *columns, y = ([mpmath.mpf(value) for value in column] for column in [*self.X.T.tolist(), self.y.tolist()])
            gram = mpmath.matrix([[mpmath.fdot(a, b) for b in columns] for a in columns])
            gram += mpmath.eye(len(columns)) / float(self.prior)
            return np.array([float(value) for value in mpmath.lu_solve(gram, [mpmath.fdot(a, y) for a in columns])])


class Solver:
    """Least squares in one arithmetic form, all of it in the problem's precision."""

    def __init__(self, form: str) -> None:
        self.form = choice("form", form, ("normal_equations", "textbook", "ud", "ldl", "qr"))

    def solve(self, problem: Problem) -> tuple[np.ndarray, bool | None]:
        """θ and, for a recursion, whether its P stopped being positive definite."""
        from scipy.linalg import lu_factor, lu_solve

        X, y, prior = problem.X, problem.y, problem.prior
        identity, theta = np.eye(X.shape[1], dtype=X.dtype), np.zeros(X.shape[1], X.dtype)
        if self.form == "normal_equations":
            with warnings.catch_warnings(action="ignore"):  # A singular matrix is a result here.
                return lu_solve(lu_factor(X.T @ X + identity / prior), X.T @ y), None
        if self.form == "qr":
            return least_squares(np.vstack([X, identity / np.sqrt(prior)]), np.append(y, theta)), None
        if self.form == "textbook":
            return theta, roundoff.textbook(X, y, theta, prior * identity) > 0
        diagonal = np.full_like(theta, prior)
        (roundoff.bierman if self.form == "ud" else roundoff.dyadic)(X, y, theta, identity, diagonal)
        return theta, not (diagonal > 0).all()


class ConditioningTrial(Trial):
    METRICS = ("solution_error", "lost_definiteness")

    def __init__(self, cell: Settings, seed: int) -> None:
        super().__init__(cell, seed)
        self.problem = self.build_system(self.rng("system"), Problem)
        self.solver = self.build_estimator({}, None, "solve")

    def run(self) -> Outcome:
        (theta, lost), reference = self.solver.solve(self.problem), self.problem.reference()
        scores = {"solution_error": float(np.linalg.norm(theta - reference) / np.linalg.norm(reference))}
        if lost is not None:
            scores["lost_definiteness"] = float(lost)
        return Outcome(dict.fromkeys(self.intervals, scores))
