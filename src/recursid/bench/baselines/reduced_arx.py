"""A long ARX model, reduced to a few poles (Wahlberg, 1989; Zhu's asymptotic method)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from recursid._arrays import Array, count
from recursid.bench.baselines.lag_chain import OutputFit, fit_output, linear_fit
from recursid.bench.baselines.output_error import OutputError
from recursid.bench.baselines.short_logs import most_lags


class ReducedARX(OutputError):
    """A(q) y = B(q) u + e with `lags` lags, and then the output-error fit from A(q) u to B(q) u.

    The long model holds any noise, so the fit stays consistent in a loop. Rows with a gap in y are left out.
    """

    def __init__(
        self, degree: int, lags: int = 30, most_poles: int = 6, direct: bool = False, sample_time: float = 1.0
    ) -> None:
        super().__init__(degree, most_poles, direct, sample_time)
        self.lags = count("lags", lags, 1)

    def _fit_output(self, u: Array, y: Array) -> OutputFit:
        from scipy.signal import lfilter

        lags = min(self.lags, most_lags(len(y), 1 + u.shape[1]))
        A, B = _arx(u, y, lags, self.direct)
        moved = u - u[0]
        filtered = lfilter(A, 1, moved, axis=0)
        answer = np.sum([lfilter(own, 1, each) for own, each in zip(B, moved.T, strict=True)], axis=0)
        return _on_the_log(fit_output(filtered, answer, self.degree, self.direct), u, y)


def _arx(u: Array, y: Array, lags: int, direct: bool) -> tuple[Array, Array]:
    """A and each input's B, from the power 0 of the delay. The regression has a constant."""
    outputs = sliding_window_view(y - np.nanmean(y), lags + 1)[:, ::-1]
    inputs = sliding_window_view(u, lags + 1, axis=0)[:, :, ::-1]
    first = 0 if direct else 1
    regressors = np.column_stack([outputs[:, 1:], inputs[:, :, first:].reshape(len(inputs), -1), np.ones(len(inputs))])

    whole = np.isfinite(outputs).all(axis=1)
    if whole.sum() <= regressors.shape[1]:
        raise ValueError(f"y has only {whole.sum()} stretches of {lags + 1} samples without a gap")
    norms = np.linalg.norm(regressors[whole], axis=0)
    norms[norms == 0] = 1
    weights = np.linalg.lstsq(regressors[whole] / norms, outputs[whole, 0], rcond=1e-10)[0] / norms

    B = np.zeros((u.shape[1], lags + 1))
    B[:, first:] = weights[lags:-1].reshape(len(B), -1)
    return np.concatenate([[1], -weights[:lags]]), B


def _on_the_log(fit: OutputFit, u: Array, y: Array) -> OutputFit:
    """With the level and the errors of the measured output, which the filtered signals do not have."""
    rest = y - fit.chain.states(u) @ fit.gains.ravel() - u @ fit.direct
    without_input = linear_fit(fit.chain, u[:, :0], rest, direct=False)
    return fit._replace(level=without_input.level, errors=without_input.errors)
