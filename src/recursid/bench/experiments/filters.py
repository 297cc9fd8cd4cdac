"""Estimators as the studies set them up: Lemma 7 with the true or a guessed noise model, and ours to tune."""

from typing import Any

import numpy as np

from recursid._arrays import count, number, positive
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.estimators.characteristic import CharacteristicFilter
from recursid.models.forms import ARMAX

_RETIRED = ("creep", "choice")  # Released keys of constants that the method no longer has


def informed(
    model: ARMAX, degree: int, past_noise_scale: float, noise_scale: float, **options: Any
) -> CharacteristicFilter:
    """With the GE and Ge of `model`, each times its scale. Another degree pads or cuts GE on the old side."""
    width = count("degree", degree) * model.n_errors
    padded = np.hstack([np.zeros((model.n_outputs, width)), model.past_noise_gain])
    return CharacteristicFilter(
        degree,
        number("past_noise_scale", past_noise_scale) * padded[:, padded.shape[1] - width :],
        number("noise_scale", noise_scale) * model.noise_gain,
        n_inputs=model.n_inputs,
        n_outputs=model.n_outputs,
        sample_time=model.sample_time,
        **options,
    )


def guessed(
    degree: int,
    past_noise_gain: float,
    noise_gain: float,
    n_inputs: int,
    n_outputs: int,
    sample_time: float,
    **options: Any,
) -> CharacteristicFilter:
    """With two errors for each output: every entry of GE is `past_noise_gain`, and Ge is `noise_gain` [I I]."""
    return CharacteristicFilter(
        degree,
        np.full((n_outputs, 2 * n_outputs * count("degree", degree)), number("past_noise_gain", past_noise_gain)),
        positive("noise_gain", noise_gain) * np.tile(np.eye(n_outputs), 2),
        n_inputs=n_inputs,
        n_outputs=n_outputs,
        sample_time=sample_time,
        **options,
    )


def retuned(
    degree: int, delay: int, n_inputs: int, n_outputs: int, mixture: Any, watch: Any, drift: float
) -> AdaptiveARMAX:
    """`AdaptiveARMAX` with other constants, for the study that tunes them. `drift` scales that of every filter."""
    estimator = AdaptiveARMAX(degree, n_inputs, n_outputs, delay=delay)
    work = estimator._work
    work.quick.bank.drift[:] *= positive("drift", drift, or_zero=True)
    quick = work.quick._replace(tuning=_with(work.quick.tuning, mixture))
    changes = {name: value for name, value in watch.items() if name not in _RETIRED}
    model = work.model._replace(tuning=_with(work.model.tuning, changes))
    estimator._work = work._replace(quick=quick, model=model)
    return estimator


def _with(tuning: Any, changes: dict[str, Any]) -> Any:
    """None keeps the shipped value."""
    return tuning._replace(**{name: _like(tuning, name, value) for name, value in changes.items() if value is not None})


def _like(tuning: Any, name: str, value: Any) -> float:
    """A count must stay an integer, or the kernel would be compiled anew for it."""
    return count(name, value) if isinstance(getattr(tuning, name, None), int) else number(name, value)
