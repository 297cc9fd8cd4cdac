"""Output error."""

from typing import Any, ClassVar

from recursid._arrays import count
from recursid.core.adaptation import Gradient, RandomWalk
from recursid.core.polynomial import Orders, Polynomial


class RecursiveOE(Polynomial):
    """y = (g + B u)/F + e, for noise on the measurement alone. The roots of F are kept inside the unit circle.

    Parameters
    ----------
    output_lags : int
        The lags of F, which act on the model's own output.
    input_lags : int
        The terms of B.
    {options}

    References
    ----------
    Ljung and Söderström, *Theory and Practice of Recursive Identification*, 1983.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy.signal import lfilter
    >>> u, e = np.random.default_rng(0).normal(size=(2, 5000))
    >>> y = lfilter([0, 2], [1, -0.8], u) + e
    >>> estimator = RecursiveOE(1, 1, bias=False)
    >>> trace = estimator.run(u, y)
    >>> estimator.parameters.round(1)
    array([0.8, 2. ])
    """

    method_names = ("oe",)
    _examples: ClassVar = {
        "oe": {"output_lags": 2, "input_lags": 2, "adaptation": RandomWalk(1e-6)},
        "oe_gradient": {"output_lags": 2, "input_lags": 2, "method": "extended", "adaptation": Gradient()},
    }

    def __init__(self, output_lags: int, input_lags: int, **options: Any) -> None:
        orders = Orders(responses=count("output_lags", output_lags), inputs=input_lags)
        super().__init__(orders, **options)
        self._declare(output_lags=output_lags, input_lags=input_lags)
