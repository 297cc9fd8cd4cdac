"""Equation error with coloured noise."""

from typing import Any, ClassVar

from recursid._arrays import count
from recursid.core.adaptation import Window
from recursid.core.polynomial import Orders, Polynomial


class RecursiveARMAX(Polynomial):
    """A y = g + B u + C e. The roots of C are kept inside the unit circle.

    Parameters
    ----------
    output_lags : int
        The lags of A.
    input_lags : int
        The terms of B.
    noise_lags : int
        The lags of C.
    {options}

    References
    ----------
    Ljung and Söderström, *Theory and Practice of Recursive Identification*, 1983.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy.signal import lfilter
    >>> u, e = np.random.default_rng(0).normal(size=(2, 5000))
    >>> y = lfilter([0, 2], [1, -0.8], u) + lfilter([1, 0.5], [1, -0.8], e)
    >>> estimator = RecursiveARMAX(1, 1, 1, bias=False)
    >>> trace = estimator.run(u, y)
    >>> estimator.parameters.round(1)
    array([0.8, 2. , 0.5])
    """

    method_names = ("armax",)
    _examples: ClassVar = {
        "armax": {"output_lags": 2, "input_lags": 2, "noise_lags": 2},
        "armax_2x2": {
            "output_lags": 1,
            "input_lags": 2,
            "noise_lags": 1,
            "method": "extended",
            "adaptation": Window(50),
            "n_inputs": 2,
            "n_outputs": 2,
        },
    }

    def __init__(self, output_lags: int, input_lags: int, noise_lags: int, **options: Any) -> None:
        orders = Orders(
            outputs=count("output_lags", output_lags), inputs=input_lags, errors=count("noise_lags", noise_lags)
        )
        super().__init__(orders, **options)
        self._declare(output_lags=output_lags, input_lags=input_lags, noise_lags=noise_lags)
