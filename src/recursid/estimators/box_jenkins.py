"""Box-Jenkins."""

from typing import Any, ClassVar

from recursid._arrays import count
from recursid.core.polynomial import Orders, Polynomial


class RecursiveBJ(Polynomial):
    """y = (g + B u)/F + C/D e, for disturbances with dynamics of their own. F and C are kept stable.

    Parameters
    ----------
    output_lags : int
        The lags of F, which act on the model's own output.
    input_lags : int
        The terms of B.
    noise_lags : int
        The lags of C.
    disturbance_lags : int
        The lags of D.
    {options}

    References
    ----------
    Ljung and Söderström, *Theory and Practice of Recursive Identification*, 1983.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy.signal import lfilter
    >>> u, e = np.random.default_rng(0).normal(size=(2, 5000))
    >>> y = lfilter([0, 2], [1, -0.8], u) + lfilter([1, 0.5], [1, -0.3], e)
    >>> estimator = RecursiveBJ(1, 1, 1, 1, bias=False)
    >>> trace = estimator.run(u, y)
    >>> estimator.parameters.round(1)
    array([0.8, 2. , 0.3, 0.5])
    """

    method_names = ("box_jenkins",)
    _examples: ClassVar = {
        "bj": {"output_lags": 2, "input_lags": 2, "noise_lags": 2, "disturbance_lags": 2, "delay": 0}
    }

    def __init__(
        self, output_lags: int, input_lags: int, noise_lags: int, disturbance_lags: int, **options: Any
    ) -> None:
        orders = Orders(
            responses=count("output_lags", output_lags),
            inputs=input_lags,
            disturbances=count("disturbance_lags", disturbance_lags),
            errors=count("noise_lags", noise_lags),
        )
        super().__init__(orders, **options)
        self._declare(
            output_lags=output_lags, input_lags=input_lags, noise_lags=noise_lags, disturbance_lags=disturbance_lags
        )
