"""Plants as the process industries have them, another for each seed. Times are in samples."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from recursid._arrays import Array, choice, count, fraction, number, positive
from recursid.bench.plants.plant import Plant
from recursid.models.forms import StateSpace

KINDS = ("lags", "resonance", "inverse_response")
_MOST_SENSITIVE = 1.6  # The peak of the sensitivity function to which the controller is tuned


def process(
    samples: int,
    rng: Generator,
    kinds: list[str],
    time_constant: float,
    dead_time: list[int],
    noise: float,
    gain_change: float,
    change_at: float,
    controlled: bool,
) -> Plant:
    """A plant of second order, with a gain of either sign, offsets on u and y, and white noise on the sensor.

    `noise` is a share of the gain. From the share `change_at` of the record on, the gain is larger by the share
    `gain_change`. If `controlled`, the study's input moves the set point of a PI controller, in units of the gain.
    """
    if not isinstance(kinds, list) or not kinds or not isinstance(dead_time, list) or len(dead_time) != 2:
        raise ValueError("kinds must be a list of names, and dead_time must be [shortest, longest]")
    kind = choice("kinds", kinds[rng.integers(len(kinds))], KINDS)
    slow = positive("time_constant", time_constant) * np.exp(rng.uniform(-0.35, 0.35))
    gain = rng.choice([-1, 1]) * np.exp(rng.uniform(np.log(0.3), np.log(5)))
    A, B, C = _held(*_dynamics(kind, slow, rng))
    cores = [StateSpace(A, B, gain * C, noise_gain=positive("noise", noise) * abs(gain))]
    shortest = count("dead_time", dead_time[0], 0, samples)
    plant = Plant(
        cores,
        dead_time=int(rng.integers(shortest, count("dead_time", dead_time[1], shortest, samples) + 1)),
        input_level=rng.uniform(5, 60),
        output_level=rng.uniform(-100, 100),
    )
    if controlled:
        plant = _under_pi_control(plant, gain, slow)
    if number("gain_change", gain_change):
        before = round(fraction("change_at", change_at) * samples)
        plant = replace(plant, cores=[*cores * before, cores[0].clone(B=(1 + gain_change) * B)])
    return plant


def _dynamics(kind: str, slow: float, rng: Generator) -> tuple[float, float, float]:
    """a2, a1 and b1 of (1 + b1 s) / (1 + a1 s + a2 s²)."""
    fast, damping, zero = slow * rng.uniform(0.1, 0.6), rng.uniform(0.15, 0.6), slow * rng.uniform(0.2, 0.8)
    if kind == "resonance":  # `slow` is the time constant of its envelope.
        return (damping * slow) ** 2, 2 * damping**2 * slow, 0.0
    return slow * fast, slow + fast, -zero if kind == "inverse_response" else 0.0


def _held(a2: float, a1: float, b1: float) -> tuple[Array, Array, Array]:
    """A, B and C under a zero-order hold."""
    from scipy.linalg import expm

    rate = 1 / np.sqrt(a2)
    step = expm(np.array([[0, rate, 0], [-rate, -a1 / a2, rate], [0, 0, 0]]))
    return step[:2, :2], step[:2, 2:], np.array([1, b1 * rate])


def _under_pi_control(plant: Plant, gain: float, slow: float) -> Plant:
    """The strongest controller with the time constant as its reset time that keeps the loop robust."""
    frequencies = np.geomspace(0.01 / slow, np.pi, 300)
    z = np.exp(1j * frequencies)
    response = plant.cores[0].frequency_response(frequencies, squeeze=True) / gain / z ** (1 + plant.dead_time)
    loop, strength = response * (1 + 1 / (slow * (1 - 1 / z))), 0.01
    while strength < 3 and np.abs(1 + 1.1 * strength * loop).min() > 1 / _MOST_SENSITIVE:
        strength *= 1.1
    return replace(plant, feedback=np.array([[strength / gain]]), forward=strength, reset=1 / slow)
