"""Candidates for a load that repeats. Each comes with the present noise model, and with simpler ones."""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from recursid.identification.candidates.neighbours import without_poles
from recursid.identification.candidates.noise import LEAST_CYCLES, WANDERING, highest_peak, with_first_order_noise
from recursid.identification.fit.cycle import Cycle
from recursid.identification.fit.estimation import Fit, evaluate
from recursid.identification.fit.regressors import whiten
from recursid.identification.fit.signals import Signals
from recursid.identification.fit.structure import WHITE, Structure

_MOST_HARMONICS = 2
_UNDAMPED = 0.01  # A mode with less damping may only imitate a cycle, by its initial state.
_CLOSE_ENOUGH = 1e-3  # Cycles in the record


def other_cycles(fit: Fit) -> list[Structure]:
    """At the highest peak of the residual's spectrum. One that there is already is refined, or goes.

    It may also be only the overtone of a cycle that the plant has taken for its own answer.
    """
    cycle = fit.structure.cycle
    if cycle:
        found = _near(fit.signals, fit.structure, cycle.frequency)
        if cycle.frequency * fit.signals.samples > 4 * np.pi * LEAST_CYCLES:
            found += _near(fit.signals, fit.structure, cycle.frequency / 2)
        return [*found, replace(fit.structure, cycle=None)]
    errors = fit.residual[None]
    whiten(errors, fit.signals, WANDERING)
    return _near(fit.signals, fit.structure, highest_peak(errors[0]))


def in_place_of_modes(fit: Fit) -> list[Structure]:
    """Without the plant's undamped modes, and with a cycle at the lowest of their frequencies and any cycle's."""
    frequencies = []
    groups = []
    for group in fit.structure.groups:
        poles = group.denominator.poles
        is_undamped = np.abs(poles.real) < _UNDAMPED * np.abs(poles.imag)
        frequencies += np.abs(poles[is_undamped]).tolist()
        groups.append(without_poles(group, is_undamped))
    if not frequencies:
        return []
    if fit.structure.cycle:
        frequencies.append(fit.structure.cycle.frequency)
    return _near(fit.signals, replace(fit.structure, groups=tuple(groups)), min(frequencies))


def in_place_of_resonance(fit: Fit) -> list[Structure]:
    """If the input repeats with the load, as a daily schedule does, any oscillation may only imitate that load."""
    if fit.structure.cycle or not fit.structure.poles.imag.any():
        return []
    groups = tuple(without_poles(group, group.denominator.poles.imag != 0) for group in fit.structure.groups)
    return _near(fit.signals, replace(fit.structure, groups=groups), highest_peak(fit.signals.y))


def refined(signals: Signals, structure: Structure, cycle: Cycle) -> Cycle:
    """With the frequency that fits best, within half a cycle in the record."""

    def shifted(cycles: float) -> Cycle:
        return Cycle(cycle.frequency + 2 * np.pi * float(cycles) / signals.samples, cycle.harmonics)

    def variance(cycles: float) -> float:
        return evaluate(signals, replace(structure, cycle=shifted(cycles))).variance

    return shifted(minimize_scalar(variance, bounds=(-0.5, 0.5), options={"xatol": _CLOSE_ENOUGH}).x)


def _near(signals: Signals, structure: Structure, frequency: float) -> list[Structure]:
    frequency = refined(signals, structure, Cycle(frequency, _MOST_HARMONICS)).frequency
    found = []
    for harmonics in range(1, _MOST_HARMONICS + 1):
        with_cycle = replace(structure, cycle=Cycle(frequency, harmonics))
        white = evaluate(signals, replace(with_cycle, noise=WHITE))
        found += [with_cycle, white.structure, with_first_order_noise(white)]
    return found
