"""How far a model is from the true one, and how it does on samples that it has not seen."""

from typing import Any

import numpy as np

from recursid._arrays import Array
from recursid.core.results import Trace
from recursid.estimators.kalman import KalmanPredictor
from recursid.models.forms import ARMAX, StateSpace

_SETTLED = 0.01  # A response is followed until its slowest mode has fallen to this share,
_SHORTEST = 20  # and for at least this many samples.
_FREQUENCIES = 60


def as_model(model: Any) -> ARMAX | StateSpace:
    """A copy of one of our models, or of a discrete one of python-control or SciPy."""
    if isinstance(model, ARMAX | StateSpace):
        return model.clone()
    if hasattr(model, "to_ss"):
        model = model.to_ss()
    if not all(hasattr(model, name) for name in "ABCD") or not getattr(model, "dt", True):
        raise ValueError(f"model must be a discrete linear model, got {type(model).__name__}")
    return StateSpace(model.A, model.B, model.C, model.D)


def settling_samples(poles: np.ndarray, most: int) -> int:
    radius = np.abs(poles).max(initial=0)
    if radius >= 1:
        return most
    return int(min(max(np.log(_SETTLED) / np.log(max(radius, 1e-9)), _SHORTEST), most))


def delayed(signal: np.ndarray, samples: int, before: Any = 0.0) -> np.ndarray:
    """`signal`, later by some samples and of the same length."""
    shifted = np.empty_like(signal)
    shifted[:samples], shifted[samples:] = before, signal[: max(len(signal) - samples, 0)]
    return shifted


def delayed_inputs(signal: np.ndarray, delays: np.ndarray, before: Any = 0.0) -> np.ndarray:
    """Each input, along the last axis, by its own delay."""
    shifted = np.empty_like(signal)
    starts = np.broadcast_to(before, len(delays))
    for index, samples in enumerate(delays):
        shifted[..., index] = delayed(signal[..., index], samples, starts[index])
    return shifted


def relative_error(estimate: np.ndarray, truth: np.ndarray) -> float:
    """The RMS of the difference over that of the truth, across all channels."""
    return float(np.linalg.norm(estimate - truth) / np.linalg.norm(truth))


def frequency_grid(settling: int) -> Array:
    """In radians a sample: evenly on a logarithmic scale, from one radian in the settling time to Nyquist."""
    return np.geomspace(1 / settling, np.pi, _FREQUENCIES)


def convolved(impulse_response: Array, u: Array) -> Array:
    """The output from rest. Both arguments have the same length."""
    size = 2 * len(u)
    spectrum = np.einsum("fcb,fb->fc", np.fft.rfft(impulse_response, size, axis=0), np.fft.rfft(u, size, axis=0))
    return np.fft.irfft(spectrum, size, axis=0)[: len(u)]


def forecast_after(model: ARMAX | StateSpace, u: Array, y: Array, future: Array) -> Trace:
    """The model on the `future` inputs alone, from the state that u and y give. Overflow becomes infinity."""
    if model._delays.any():  # The filter would need a state for each sample of it.
        joined = np.vstack([u, future])
        joined = np.column_stack(
            [delayed(each, late, each[0]) for each, late in zip(joined.T, model._delays, strict=True)]
        )
        return forecast_after(model.clone(delay=0), joined[: len(u)], y, joined[len(u) :])
    form, scale = model.to_state_space(), 100 * np.nanmax(y**2)
    if not (form.noise_gain.any() or form.state_noise_gain.any()):  # The filter would trust its first samples alone.
        form = form.clone(noise_gain=1e-3 * np.sqrt(scale) * np.eye(form.n_outputs), state_noise_gain=None)
    predictor = KalmanPredictor(form, initial_covariance=scale)
    predictor.run(u, y)
    trace = predictor.forecast(future)
    return Trace(np.nan_to_num(trace.prediction, nan=np.inf, posinf=np.inf, neginf=-np.inf), trace.covariance)
