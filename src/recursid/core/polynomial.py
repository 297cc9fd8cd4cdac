"""The general polynomial structure, of which ARX, ARMAX, output error and Box-Jenkins are cases."""

import inspect
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from recursid._arrays import Array, choice, count, flag, square_root
from recursid._limits import check_memory
from recursid.core.adaptation import Adaptation, regression_covariance, regression_numbers, start_regression
from recursid.core.briefing import Briefing
from recursid.core.estimator import Estimator
from recursid.kernels.methods import polynomial
from recursid.kernels.numerics import bridge, lags, noise
from recursid.models.forms import ARMAX
from recursid.storage.declaration import is_shipped
from recursid.storage.signatures import arguments


class Orders(NamedTuple):
    """Lags of A, F, B, D and C, in the order of `parameters`."""

    outputs: int = 0
    responses: int = 0
    inputs: int = 0
    disturbances: int = 0
    errors: int = 0


OPTIONS = """delay : int
        The input enters at the lags from `delay` to ``delay + input_lags - 1``. 0 gives a direct term.
    method : {"prediction_error", "extended"}
        The second is least squares on the pseudo-regressors, without filtering the gradient.
    n_inputs, n_outputs : int
        The channels. With several outputs, A and B are full, and F, C and D are diagonal.
    bias : bool
        Whether to estimate the constant g.
    forgetting : float
        λ, in (0, 1].
    adaptation : Forgetting, RandomWalk, Window or Gradient, optional
        Another law, in place of `forgetting`.
    initial_covariance : float or array_like, (n,) or (n, n)
        P(0) of the n parameters of one output, relative to the noise variance.
    initial_parameters : array_like, (n × outputs,), optional
        In the order of `parameters`: g, A, F, B, D and C, each oldest lag first, and with the sign that it has in the
        prediction. The default is zero.
    sample_time : float
        The period, which `model` carries."""


class Polynomial(Estimator):
    """A(q) y = (g + B(q) u)/F(q) + C(q)/D(q) e. The roots of F and C are kept inside the unit circle.

    A subclass has `{options}` in its docstring, for the arguments that it passes on.
    """

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls.__doc__:  # From Python 3.13 on, docstrings come without their indentation.
            indented = "\n    {options}" in cls.__doc__
            cls.__doc__ = cls.__doc__.replace("{options}", OPTIONS if indented else OPTIONS.replace("\n    ", "\n"))
        if is_shipped(cls):
            _spell_out_options(cls.__init__)

    def __init__(
        self,
        orders: Orders,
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
        orders = orders._replace(inputs=count("input_lags", orders.inputs))
        delay = count("delay", delay)
        n_inputs = count("n_inputs", n_inputs)
        n_outputs = count("n_outputs", n_outputs, 1)
        oldest_input = max(delay + orders.inputs - 1, 0)
        depth = max(orders.outputs, orders.responses + max(orders.disturbances, orders.errors))
        widths = [int(flag("bias", bias)), orders.outputs * n_outputs, orders.responses, orders.inputs * n_inputs]
        widths += [orders.disturbances, orders.errors]
        n = sum(widths)
        check_memory(2 * oldest_input * n_inputs, delay=delay, input_lags=orders.inputs)
        numbers = regression_numbers(n, n_outputs) + bridge.numbers(depth, n_outputs, n * n_outputs)
        check_memory(numbers, lags=max(orders), n_inputs=n_inputs, n_outputs=n_outputs)
        super().__init__(n_inputs, n_outputs, sample_time, orders.inputs)
        self._orders = orders
        self._delay = delay
        self._splits = np.cumsum(widths)[:-1]
        filter_gradient = choice("method", method, ("prediction_error", "extended")) == "prediction_error"
        if n == 0:
            raise ValueError("bias is off and every order is zero, so there is nothing to estimate")

        g, a, f, b, d, c = np.split(np.arange(n), self._splits)  # The places of g, A, F, B, D and C in `parameters`
        order = np.concatenate([g, a, b, d, f, c])  # The kernel wants the projected polynomials last.
        self._public = (np.argsort(order)[:, None] * n_outputs + np.arange(n_outputs)).ravel()
        filtered = max(orders.responses, orders.disturbances, orders.errors)
        start_of_b, start_of_d, start_of_f, start_of_c = np.cumsum([len(g) + len(a), len(b), len(d), len(f)]).tolist()
        self._state = polynomial.State(
            first_regressor=1 - int(bias),
            filter_gradient=filter_gradient,
            starts=(start_of_b, start_of_d, start_of_f, start_of_c),
            lags=lags.start(orders.outputs, oldest_input, n_inputs, n_outputs),
            regressors=np.zeros((n_outputs, n)),
            filtered=np.zeros((n_outputs, 2, (filtered + 1) * n if filtered else 0)),
            easing=np.ones(2),
            regression=start_regression(
                order, n_outputs, forgetting, adaptation, initial_covariance, initial_parameters
            ),
            noise=noise.start(n_outputs),
            bridge=bridge.start(depth, n_outputs, n * n_outputs),
        )
        self._work = polynomial.workspace(self._state)
        self._declare(
            orders=orders,
            method=method,
            delay=delay,
            n_inputs=n_inputs,
            n_outputs=n_outputs,
            bias=bias,
            forgetting=forgetting,
            adaptation=adaptation,
            initial_covariance=initial_covariance,
            initial_parameters=initial_parameters,
            sample_time=sample_time,
        )

    @classmethod
    def _from_briefing(cls, briefing: Briefing) -> Self:
        lags = {name: briefing.degree for name in arguments(cls) if name.endswith("_lags")}
        settings: dict[str, Any] = lags | {"input_lags": briefing.degree + 1, "delay": 0} | briefing.sizes
        return cls(forgetting=briefing.forgetting, initial_covariance=briefing.diffuse, **settings)

    def _advance(
        self, state: polynomial.State, u: Array, y: Array, mean: Array, covariance: Array, history: Array
    ) -> None:
        polynomial.run(self._handles.to(state), self._handles.to(self._work), u, y, mean, covariance, history)

    def _raw_parameters(self) -> Array:
        return self._state.regression.theta.flatten(order="F")

    def _public_parameters(self, history: Array) -> Array:
        return history[:, self._public]

    @property
    def parameter_covariance(self) -> Array:
        """P times the estimated covariance of the noise, (parameters, parameters)."""
        joint = regression_covariance(self._state.regression, noise.estimate(self._state.noise))
        return joint[np.ix_(self._public, self._public)]

    @property
    def model(self) -> ARMAX:
        """The estimate with its denominators multiplied out, as F D A y = D (g + B u) + F C e."""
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


def _spell_out_options(constructor: Any) -> None:
    """Show the keywords of `Polynomial` in place of `**options`, to `help` and to scikit-learn."""
    signature = inspect.signature(constructor)
    own = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
    shared = inspect.signature(Polynomial.__init__).parameters.values()
    options = [each for each in shared if each.kind is each.KEYWORD_ONLY]
    constructor.__signature__ = signature.replace(parameters=own + options)


def _times(scalar: Array, polynomials: Array) -> Array:
    """The product of one polynomial with each column of `polynomials`."""
    product = np.zeros((len(scalar) + len(polynomials) - 1, polynomials.shape[1]))
    for shift, coefficient in enumerate(scalar):
        product[shift : shift + len(polynomials)] += coefficient * polynomials
    return product
