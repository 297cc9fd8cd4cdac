"""The model of one output in the log's units: its responses with their intervals, its level, and its residual."""

from dataclasses import dataclass

import numpy as np

from recursid._arrays import Array, Integers
from recursid.identification.export import widening
from recursid.identification.export.actuator import Actuator
from recursid.identification.export.intervals import numerators_in_units, responses_with_intervals
from recursid.identification.export.misfit import misfit
from recursid.identification.export.sampling import Sampled, sampled
from recursid.identification.fit.estimation import Fit
from recursid.identification.fit.output_fit import OutputFit
from recursid.identification.fit.regressors import mirrored
from recursid.identification.fit.simulation import final_level
from recursid.identification.fit.structure import NoiseModel
from recursid.identification.screen.outputs import Bad
from recursid.identification.screen.sensor import resolution
from recursid.models.paths.response import Response

_MOST_RESIDUALS = 20_000  # The exported noise model is taken from so many of the last samples.
_DRIFTING = 0.9  # A pole of the noise model from which the noise counts as a drift of the level


@dataclass(eq=False)
class OutputModel:
    chosen: OutputFit
    responses: list[Response]
    groups: list[Sampled]
    actuators: dict[int, Actuator]  # By input, for those that have one
    offset: float  # y at rest under the first input, as of the end of the record
    drifts: list[float]  # For each group: how y moves under that input, if it integrates
    residual: Array  # Of the last samples, without gaps. It is `mirrored` if the plant is unstable.
    misfit: float  # As a share of the answer to the inputs

    @property
    def fit(self) -> Fit:
        return self.chosen.fit

    @property
    def bad(self) -> Bad:
        return self.chosen.bad

    @property
    def used(self) -> np.ndarray:
        """The samples that were fitted."""
        return self.chosen.signals.known

    @property
    def poles(self) -> np.ndarray:
        """In discrete time, and once for the inputs that share them."""
        return np.exp(self.fit.structure.poles)

    @property
    def drifts_by_itself(self) -> bool:
        return _drifts(self.chosen.noise)

    @property
    def first_input(self) -> Array:
        """The log's, after the actuators."""
        return self.acting(self.chosen.log.inputs.u[:1], np.array([0, 1]))[0]

    def acting(self, u: Array, edges: Integers) -> Array:
        """The inputs as they reach the linear part."""
        acting = u.copy()
        for source, actuator in self.actuators.items():
            acting[:, source] = actuator.acting(u[:, source], edges)
        return acting


def output_model(index: int, chosen: OutputFit) -> OutputModel:
    fit = chosen.fit
    scaling = chosen.scaling
    used = np.flatnonzero(chosen.signals.known)
    residual = (chosen.log.y - chosen.simulation)[used]
    last_samples = np.arange(used[0], used[-1] + 1)[-_MOST_RESIDUALS:]
    last_residuals = np.interp(last_samples, used, residual)
    level = final_level(fit, chosen.signals)

    actuators = {}
    for _, path in fit.structure.paths:
        if path.has_actuator:
            origin = chosen.log.inputs.u[0, path.input]
            actuators[path.input] = Actuator(path.actuator, float(origin), float(scaling.input_scale[path.input]))

    share = misfit(fit, chosen.noise)
    return OutputModel(
        chosen=chosen,
        responses=_responses(index, chosen, share),
        groups=list(map(sampled, fit.structure.groups, numerators_in_units(fit, scaling.gain_units))),
        actuators=actuators,
        offset=scaling.level + scaling.scale * level.offset + _load_at_end(chosen.disturbance, used, residual),
        drifts=[scaling.scale * drift for drift in level.drifts],
        residual=mirrored(last_residuals, fit.structure.growth, np.array([0, len(last_residuals)])),
        misfit=share,
    )


def _responses(index: int, chosen: OutputFit, misfit: float) -> list[Response]:
    log = chosen.log

    def responses_of_fit(fit: Fit) -> list[Response]:
        noise = fit.structure.noise if fit.structure.noise.order else chosen.noise
        return responses_with_intervals(fit, noise, index, chosen.scaling.gain_units, len(log.y))

    responses = responses_of_fit(chosen.fit)
    for alternative in chosen.alternatives:
        widening.widen_to_alternative(responses, responses_of_fit(alternative.fit), alternative.reach)
    widening.widen_by(responses, misfit)

    quantum = resolution(log.y[chosen.signals.known])
    noise = chosen.scaling.scale * chosen.fit.error_deviation
    widening.widen_for_rounding(responses, log.inputs.u, quantum, noise)
    widening.widen_to_least(responses)
    return responses


def _drifts(noise: NoiseModel) -> bool:
    return bool(np.abs(noise.denominator.roots).max(initial=0) >= _DRIFTING)


def _load_at_end(noise: NoiseModel, samples: np.ndarray, residual: Array) -> float:
    """Where a slow disturbance has taken the offset by the end of the record, along a straight line."""
    if not _drifts(noise):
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
