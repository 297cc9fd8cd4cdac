"""Equation error."""

from typing import Any, ClassVar

from recursid._arrays import count
from recursid.core.polynomial import Orders, Polynomial


class RecursiveARX(Polynomial):
    """A y = g + B u + e. It is biased when the noise is on the measurement.

    Parameters
    ----------
    output_lags : int
        The lags of A.
    input_lags : int
        The terms of B.
    {options}

    References
    ----------
    Ljung and Söderström, *Theory and Practice of Recursive Identification*, 1983.

    Examples
    --------
    >>> estimator = RecursiveARX(1, 1, delay=2, bias=False, initial_covariance=1e9)
    >>> trace = estimator.run([1, 0, 0, 0, 0], [0, 0, 2, 1, 0.5])
    >>> estimator.parameters.round(6)
    array([0.5, 2. ])
    """

    method_names = ("arx",)
    _examples: ClassVar = {"arx": {"output_lags": 2, "input_lags": 3, "delay": 2, "forgetting": 0.98}}

    def __init__(self, output_lags: int, input_lags: int, **options: Any) -> None:
        orders = Orders(outputs=count("output_lags", output_lags), inputs=input_lags)
        super().__init__(orders, **options)
        self._declare(output_lags=output_lags, input_lags=input_lags)
