"""The model of one output in the log's units: its responses with their intervals, its level, and its residual."""

from dataclasses import dataclass

import numpy as np

from recursid._arrays import Array
from recursid.identification.export import widening
from recursid.identification.export.intervals import numerators_in_units, responses_with_intervals
from recursid.identification.fit.estimation import Fit
from recursid.identification.fit.output_fit import OutputFit
from recursid.identification.fit.simulation import final_level
from recursid.identification.paths.response import Response
from recursid.identification.screen.outputs import Bad
from recursid.identification.screen.sensor import resolution

_MOST_RESIDUALS = 20_000  # The exported noise model is taken from so many of the last samples.
_DRIFTING = 0.9  # A pole of the noise model from which the noise counts as a drift of the level


@dataclass(eq=False)
class OutputModel:
    fit: Fit  # Of the scaled signals within `window`
    window: slice
    decimation: int  # How many samples the search averaged
    responses: list[Response]
    numerators: list[list[Array]]  # For each group, the coefficients of each input's numerator
    offset: float  # y at rest under the first input, as of the end of the record
    slope: float  # How fast y moves under that input, if it integrates
    residual: Array  # Of the last samples, without gaps
    bad: Bad
    used: np.ndarray  # The samples that were fitted
    scale: float  # The deviation of y

    @property
    def poles(self) -> np.ndarray:
        """Once for the inputs that share them."""
        by_group = [group.poles for group in self.fit.structure.groups]
        return np.concatenate([np.zeros(0, complex), *by_group])


def output_model(index: int, chosen: OutputFit, alternatives: list[Fit], fractional: bool) -> OutputModel:
    """`fractional` says whether a dead time may end between two samples."""
    fit = chosen.fit
    scaling = chosen.scaling
    used = np.flatnonzero(chosen.signals.known)
    residual = (chosen.log.y - chosen.simulation)[used]
    last_samples = np.arange(used[0], used[-1] + 1)[-_MOST_RESIDUALS:]
    offset, slope = final_level(fit, chosen.signals)
    return OutputModel(
        fit=fit,
        window=chosen.window,
        decimation=chosen.decimation,
        responses=_responses(index, chosen, alternatives, fractional),
        numerators=numerators_in_units(fit.structure, fit.coefficients, scaling.gain_units),
        offset=scaling.level + scaling.scale * offset + _drift(fit, used, residual),
        slope=scaling.scale * slope,
        residual=np.interp(last_samples, used, residual),
        bad=chosen.bad,
        used=chosen.signals.known,
        scale=scaling.scale,
    )


def _responses(index: int, chosen: OutputFit, alternatives: list[Fit], fractional: bool) -> list[Response]:
    log = chosen.log

    def responses_of_fit(fit: Fit) -> list[Response]:
        return responses_with_intervals(fit, index, chosen.scaling.gain_units, len(log.y), fractional)

    responses = responses_of_fit(chosen.fit)
    for alternative in alternatives:
        widening.widen_to_alternative(responses, responses_of_fit(alternative))

    quantum = resolution(log.y[chosen.signals.known])
    noise = chosen.scaling.scale * chosen.fit.error_deviation
    widening.widen_for_rounding(responses, log.inputs.u, quantum, noise)
    return responses


def _drift(fit: Fit, samples: np.ndarray, residual: Array) -> float:
    """Where a slow disturbance has taken the offset by the end of the record, along a straight line."""
    radius = np.abs(fit.structure.noise.denominator.roots).max(initial=0)
    if radius < _DRIFTING:
        return 0.0
    line = np.polynomial.Polynomial.fit(samples, residual, 1)
    return float(line(samples[-1]))


def noise_gain(innovations: list[Array]) -> Array:
    """The symmetric root of the covariance of the outputs' innovations."""
    shortest = min(map(len, innovations))
    latest = [each[-shortest:] for each in innovations]
    covariance = np.atleast_2d(np.cov(latest, bias=True))
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
