"""The model of all outputs of a record, with the samples that it is of."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recursid._arrays import Array
from recursid.identification.export.model import exported_model
from recursid.identification.export.output import OutputModel
from recursid.identification.export.simulation import at_rest, input_effects, with_free_response
from recursid.identification.fit.simulation import free_rows
from recursid.identification.screen.inputs import Inputs
from recursid.identification.screen.screening import Screened
from recursid.models.forms import ARMAX, StateSpace
from recursid.models.paths.response import Response
from recursid.models.paths.system import NO_EFFECT


@dataclass(eq=False)
class Plant:
    model: ARMAX | StateSpace
    outputs: list[OutputModel]
    inputs: Inputs
    y: Array  # NaN where it was not fitted
    first_fitted: int
    controlled: frozenset[int]  # The inputs that depend on an output

    @property
    def responses(self) -> list[Response]:
        """One for each output and input, in that order. An input that never moves has no effect."""
        found = []
        for index, output in enumerate(self.outputs):
            by_input = {response.input: response for response in output.responses}
            for source in range(self.model.n_inputs):
                found.append(by_input.get(source) or Response(source, index, NO_EFFECT, np.zeros(0, complex)))
        return found

    @property
    def poles(self) -> np.ndarray:
        return np.concatenate([output.poles for output in self.outputs])

    @property
    def degree(self) -> int:
        """Of the ARMAX model, or for a state-space model the most poles of an output."""
        if isinstance(self.model, ARMAX):
            return self.model.degree
        return max(len(output.poles) for output in self.outputs)

    @property
    def bad(self) -> np.ndarray:
        """The samples of y that were left out."""
        return np.column_stack([output.bad.any for output in self.outputs])

    def effects_of(self, inputs: Inputs, bounded: bool = True) -> Array:
        indices = range(len(self.outputs))
        return np.column_stack([input_effects(self.model, self.outputs, index, inputs, bounded) for index in indices])

    def simulate(self, u: Array) -> Array:
        """In the log's levels, from rest under the first of these inputs."""
        inputs = Inputs(u, np.zeros(u.shape, bool), np.array([0, len(u)]))
        y = self.effects_of(inputs, bounded=False)
        for column, output in zip(y.T, self.outputs, strict=True):
            column += output.offset
            for group, drift in zip(output.fit.structure.groups, output.drifts, strict=True):
                column += drift * at_rest(group.denominator.integrators, len(u))
        return y

    @cached_property
    def simulation(self) -> Array:
        """By the model that is handed over, so that every reported fit is its own."""
        effects = self.effects_of(self.inputs)
        columns = []
        for output, effect, y in zip(self.outputs, effects.T, self.y.T, strict=True):
            columns.append(with_free_response(effect, y, free_rows(output.fit.structure, self.inputs.edges)))
        return np.column_stack(columns)


def plant_of(outputs: list[OutputModel], inputs: Inputs, screened: Screened, controlled: frozenset[int]) -> Plant:
    model = exported_model(outputs, inputs.u, screened.record.sample_time)
    used = np.column_stack([output.used for output in outputs])
    return Plant(model, outputs, inputs, np.where(used, screened.y, np.nan), screened.first, controlled)
