"""The classical structures: ARX, ARMAX, output error and Box-Jenkins."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, choice, count, flag, square_root
from recursid.core.adaptation import Adaptation, regression_covariance, start_regression
from recursid.core.estimator import Estimator
from recursid.kernels import bridge, lags, noise, polynomial
from recursid.models.armax import ARMAX


class _Orders(NamedTuple):
    """Lags of A, F, B, D and C, in the order of `parameters`."""

    outputs: int = 0
    responses: int = 0
    inputs: int = 0
    disturbances: int = 0
    errors: int = 0


class _Polynomial(Estimator):
    """A(q) y = (g + B(q) u)/F(q) + C(q)/D(q) e, with the options that all four structures share.

    The input enters at the lags `delay` … `delay + input_lags - 1`; a delay of 0 gives a direct term.
    `parameters` holds the bias g, A, F, B, D and C, each oldest lag first and with the sign that it has
    in the prediction. With several outputs, A and B are full, and F, C and D are diagonal.
    `method` is "prediction_error", or "extended" for least squares on the pseudo-regressors.
    The prior and `adaptation` are those of `RLS`. The roots of F and C are kept inside the unit circle.
    """

    def __init__(
        self,
        orders: _Orders,
        *,
        method: str = "prediction_error",
        delay: int = 1,
        n_inputs: int = 1,
        n_outputs: int = 1,
        bias: bool = True,
        forgetting: float = 1.0,
        adaptation: Adaptation | None = None,
        initial_covariance: ArrayLike = 1e3,
        initial_parameters: ArrayLike | None = None,
        sample_time: float = 1.0,
    ) -> None:
        oldest_input = max(count("delay", delay) + count("input_lags", orders.inputs) - 1, 0)
        super().__init__(n_inputs, n_outputs, sample_time, orders.inputs)
        self._orders, self._delay = orders, delay
        filter_gradient = choice("method", method, ("prediction_error", "extended")) == "prediction_error"
        widths = [flag("bias", bias), *np.multiply(orders, [n_outputs, 1, n_inputs, 1, 1])]
        self._splits, n = np.cumsum(widths)[:-1], int(sum(widths))
        if n == 0:
            raise ValueError("bias is off and every order is zero, so there is nothing to estimate")
        g, a, f, b, d, c = np.split(np.arange(n), self._splits)
        order = np.concatenate([g, a, b, d, f, c])  # The kernel wants the projected polynomials last.
        self._public = (np.argsort(order)[:, None] * n_outputs + np.arange(n_outputs)).ravel()
        depth = max(orders.responses, orders.disturbances, orders.errors)
        self._state = polynomial.State(
            first_regressor=1 - int(bias),
            filter_gradient=filter_gradient,
            starts=np.cumsum([len(g) + len(a), len(b), len(d), len(f)]),
            lags=lags.start(orders.outputs, oldest_input, n_inputs, n_outputs),
            regressors=np.zeros((n_outputs, n)),
            filtered=np.zeros((n_outputs, 2, (depth + (depth > 0)) * n)),
            easing=np.ones(2),
            regression=start_regression(
                order, n_outputs, forgetting, adaptation, initial_covariance, initial_parameters
            ),
            noise=noise.start(n_outputs),
            bridge=bridge.start(max(orders.outputs, orders.disturbances, orders.errors), n_outputs),
        )
        self._work = bridge.workspace(self._state.bridge)

    def _advance(
        self, state: polynomial.State, u: Array, y: Array, mean: Array, covariance: Array, history: Array
    ) -> None:
        polynomial.run(state, self._work, u, y, mean, covariance, history)

    def _raw_parameters(self) -> Array:
        return self._state.regression.theta.flatten(order="F")

    def _public_parameters(self, history: Array) -> Array:
        return history[:, self._public]

    @property
    def parameter_covariance(self) -> Array:
        """P times the estimated noise variance."""
        joint = regression_covariance(self._state.regression, np.diag(noise.estimate(self._state.noise)))
        return joint[np.ix_(self._public, self._public)]

    @property
    def model(self) -> ARMAX:
        """The estimate with its denominators multiplied out: F D A y = D (g + B u) + F C e."""
        n_inputs, n_outputs, orders = self.n_inputs, self.n_outputs, self._orders
        rows = []
        for c, theta in enumerate(self.parameters.reshape(-1, n_outputs).T):
            g, a, f, b, d, ma = np.split(theta, self._splits)
            own = np.eye(n_outputs)[c]
            F, D = np.append(-f, 1), np.append(-d, 1)
            A = np.vstack([-a.reshape(-1, n_outputs), own])
            B = np.vstack(
                [b.reshape(orders.inputs, n_inputs), np.zeros((self._delay + (orders.inputs == 0), n_inputs))]
            )
            C = np.outer(np.append(ma, 1), own)
            rows.append((-_times(F, _times(D, A)), _times(D, B), _times(F, C), g.sum() * D.sum()))
        outputs, inputs, errors, bias = map(np.array, zip(*rows, strict=True))
        errors = errors @ square_root(noise.estimate(self._state.noise))
        past = [gain[:, :-1].reshape(n_outputs, -1) for gain in (outputs, inputs, errors)]
        return ARMAX(past[0], past[1], inputs[:, -1], past[2], errors[:, -1], bias, self.sample_time)


def _times(scalar: Array, polynomials: Array) -> Array:
    """The product of one polynomial with each column of `polynomials`."""
    product = np.zeros((len(scalar) + len(polynomials) - 1, polynomials.shape[1]))
    for shift, coefficient in enumerate(scalar):
        product[shift : shift + len(polynomials)] += coefficient * polynomials
    return product


class RecursiveARX(_Polynomial):
    """Equation error: A y = B u + e. Biased when the noise is on the measurement.

    >>> estimator = RecursiveARX(1, 1, delay=2, bias=False, initial_covariance=1e9)
    >>> trace = estimator.run([1, 0, 0, 0, 0], [0, 0, 2, 1, 0.5])
    >>> estimator.parameters.round(6)
    array([0.5, 2. ])
    """

    def __init__(self, output_lags: int, input_lags: int, **options: Any) -> None:
        super().__init__(_Orders(outputs=count("output_lags", output_lags), inputs=input_lags), **options)


class RecursiveARMAX(_Polynomial):
    """A y = B u + C e, where C has `noise_lags` lags."""

    def __init__(self, output_lags: int, input_lags: int, noise_lags: int, **options: Any) -> None:
        outputs, errors = count("output_lags", output_lags), count("noise_lags", noise_lags)
        super().__init__(_Orders(outputs=outputs, inputs=input_lags, errors=errors), **options)


class RecursiveOE(_Polynomial):
    """Output error: y = B/F u + e, where F has `output_lags` lags of the model's own output."""

    def __init__(self, output_lags: int, input_lags: int, **options: Any) -> None:
        super().__init__(_Orders(responses=count("output_lags", output_lags), inputs=input_lags), **options)


class RecursiveBJ(_Polynomial):
    """Box-Jenkins: y = B/F u + C/D e. F, C and D have `output_lags`, `noise_lags` and `disturbance_lags`."""

    def __init__(
        self, output_lags: int, input_lags: int, noise_lags: int, disturbance_lags: int, **options: Any
    ) -> None:
        orders = _Orders(
            responses=count("output_lags", output_lags),
            inputs=input_lags,
            disturbances=count("disturbance_lags", disturbance_lags),
            errors=count("noise_lags", noise_lags),
        )
        super().__init__(orders, **options)
