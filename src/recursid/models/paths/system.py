"""A path from one input to one output in state-space form, which keeps slow poles that a polynomial would lose."""

from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.signal

from recursid._arrays import Array

_ON_CIRCLE = 1 + 1e-9  # Round-off may take an integrator's pole this far.


class System(NamedTuple):
    """x[k+1] = A x + B u and y = C x + D u. A is upper triangular, and so may be complex."""

    A: np.ndarray
    B: np.ndarray  # (order,)
    C: np.ndarray  # (order,)
    D: float

    @property
    def has_dynamics(self) -> bool:
        """Whether the input can reach the output through the states."""
        return bool(self.B.any() and self.C.any())

    def step_states(self, samples: int) -> np.ndarray:
        """The states after a unit step, (order, samples). Each is a filter of first order on those after it."""
        states = np.zeros((len(self.A), samples), complex)
        for i in reversed(range(len(self.A))):
            drive = self.B[i] + self.A[i, i + 1 :] @ states[i + 1 :]
            states[i] = scipy.signal.lfilter([0, 1], [1, -self.A[i, i]], drive)
        return states

    def step(self, samples: int) -> Array:
        return (self.C @ self.step_states(samples)).real + self.D

    def bounded_output(self, u: Array) -> Array:
        """From rest, but each unstable state starts so that it ends at rest. Such a state is run backwards."""
        states = np.zeros((len(self.A), len(u)), complex)
        for i in reversed(range(len(self.A))):
            pole = self.A[i, i]
            drive = self.B[i] * u + self.A[i, i + 1 :] @ states[i + 1 :]
            if abs(pole) > _ON_CIRCLE:
                last = drive[-1] / (1 - pole)
                states[i] = last + scipy.signal.lfilter([-1], [pole, -1], drive[::-1] - drive[-1])[::-1]
            else:
                states[i] = scipy.signal.lfilter([0, 1], [1, -pole], drive)
        return (self.C @ states).real + self.D * u

    def at(self, z: np.ndarray) -> np.ndarray:
        """The transfer function, by back substitution."""
        states = np.zeros((len(self.A), len(z)), complex)
        for i in reversed(range(len(self.A))):
            drive = self.B[i] + self.A[i, i + 1 :] @ states[i + 1 :]
            states[i] = drive / (z - self.A[i, i])
        return self.C @ states + self.D

    def numerator_at(self, z: complex) -> complex:
        """The determinant of Rosenbrock's system matrix, which is finite at a pole too."""
        upper = np.column_stack([z * np.eye(len(self.A)) - self.A, -self.B])
        return np.linalg.det(np.vstack([upper, np.append(self.C, self.D)]))


NO_EFFECT = System(np.zeros((0, 0)), np.zeros(0), np.zeros(0), 0.0)


def systems_of(A: Array, B: Array, C: Array, D: Array) -> list[list[System]]:
    """For each output, the path from each input, by way of Schur's form."""
    triangle, basis = scipy.linalg.rsf2csf(*scipy.linalg.schur(A))
    columns = B.T @ basis.conj()
    rows = C @ basis
    systems = []
    for row, direct_terms in zip(rows, D, strict=True):
        systems.append([System(triangle, column, row, direct_terms[i]) for i, column in enumerate(columns)])
    return systems
