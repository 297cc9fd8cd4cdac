"""The plant of a drawn case: made from drawn paths, or the study's own system."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.linalg import block_diag

from recursid._arrays import Array, Integers
from recursid.bench.cases.paths import Path
from recursid.bench.cases.ranges import Range, happens, log_uniform
from recursid.bench.plants.plant import Plant
from recursid.models.forms import StateSpace
from recursid.scores.models import settling_samples

_LONGEST_DEAD_TIME = 60  # samples
_SETTLED = 0.01  # The share of its gain within which a step response has settled
_SHORTEST = 20  # Samples for which it is followed in any case
_RAMP = 4  # Time scales for which the step response of an integrator is followed
_GROWTH = 2  # The same for an unstable plant


@dataclass(eq=False)
class DrawnPlant(Plant):
    """`dead_time` is the shortest of the inputs' `dead_times`. `paths` is empty for a study's own system."""

    paths: list[list[Path]] = field(default_factory=list)
    samples: int = 0  # The longest that a step response is followed

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.paths:  # With many slow poles, round-off would decide the degree of the ARMAX form.
            self.degree = max(sum(len(path.poles) for path in row if path.gain) for row in self.paths)

    @property
    def dead_times(self) -> Integers:
        if not self.paths:
            return super().dead_times
        return np.array([path.sampled.delay[0] for path in self.paths[0]])

    @cached_property
    def model(self) -> StateSpace:
        """Between the deviations from the levels, with the dead times."""
        return self.cores[0].clone(delay=self.dead_times)

    @cached_property
    def models(self) -> list[StateSpace]:
        return self._each(lambda core: self._at_levels(core.clone(delay=self.dead_times).to_state_space()))

    @cached_property
    def time_scale(self) -> float:
        if self.paths:
            return self.paths[0][0].time_scale
        return settling_samples(self.model.poles, self.samples) / np.log(100)

    @cached_property
    def horizon(self) -> int:
        """The samples over which the step response is judged: until it has settled, if it does."""
        dead_time = int(self.dead_times.max())
        if not self.paths:
            return dead_time + settling_samples(self.model.poles, self.samples)
        if self.is_unstable:
            return dead_time + int(_GROWTH * self.time_scale)
        if self.integrates:
            return dead_time + int(_RAMP * self.time_scale)
        # The slowest pole alone would not do: seven like lags have only begun to rise when each has died out.
        gains = np.array([[path.gain for path in row] for row in self.paths])
        left = np.abs(self.model.step_response(dead_time + self.samples) - gains)
        unsettled = np.flatnonzero((left > _SETTLED * np.abs(gains)).any(axis=(1, 2)))
        return max(int(unsettled[-1]) + 1, dead_time + _SHORTEST)

    @property
    def is_unstable(self) -> bool:
        return bool((np.abs(self.model.poles) > 1 + 1e-9).any())

    @property
    def integrates(self) -> bool:
        return bool((np.abs(self.model.poles - 1) < 1e-9).any())

    @cached_property
    def sizes(self) -> Array:
        """For each output, the largest value in its step responses."""
        return np.abs(self.model.step_response(self.horizon)).max(axis=(0, 2))

    def with_sensor_noise(self, deviations: Array) -> "DrawnPlant":
        """With white noise on each output as its only noise."""
        gains = {"noise_gain": np.diag(deviations), "state_noise_gain": None}
        return replace(self, cores=self._each(lambda core: core.clone(**gains)))


def of_system(plant: Plant, samples: int) -> DrawnPlant:
    return DrawnPlant(**{each.name: getattr(plant, each.name) for each in fields(Plant)}, samples=samples)


def of_paths(paths: list[list[Path]], samples: int, rng: Generator) -> DrawnPlant:
    """Each path with an effect has states of its own."""
    n_outputs, n_inputs = len(paths), len(paths[0])
    transitions, input_gains, output_gains = [], [], []
    D = np.zeros((n_outputs, n_inputs))
    for output, source in np.ndindex(D.shape):
        path = paths[output][source]
        if path.gain:
            transitions.append(path.sampled.A)
            input_gains.append(path.sampled.B * np.eye(n_inputs)[source])
            output_gains.append(np.eye(n_outputs)[:, [output]] * path.sampled.C)
            D[output, source] = path.sampled.D[0, 0]
    return DrawnPlant(
        [StateSpace(block_diag(*transitions), np.vstack(input_gains), np.hstack(output_gains), D)],
        dead_time=int(min(path.sampled.delay[0] for path in paths[0])),
        input_level=rng.uniform(5, 60),
        output_level=rng.uniform(-100, 100),
        paths=paths,
        samples=samples,
    )


def dead_times(
    rng: Generator, inputs: int, time_scale: float, time_scales: Range, none: float, fractional: float
) -> list[float]:
    """Each input comes late by `time_scales` time scales, or with the chance `none` by less than a sample.

    With the chance `fractional`, the dead times are no whole numbers of samples.
    """
    is_fractional = happens("fractional", fractional, rng)
    times = []
    for _ in range(inputs):
        time = min(time_scale * log_uniform("time_scales", time_scales, rng), _LONGEST_DEAD_TIME)
        if happens("none", none, rng):
            time = 0.0
        times.append(round(time) + (rng.uniform(0.1, 0.9) if is_fractional else 0.0))
    return times
