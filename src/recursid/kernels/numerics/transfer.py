"""A held input through a transfer function in continuous time, exactly at the samples. Times are in samples.

The denominator is a chain of `sections`. Each row (a₂, a₁, a₀) of those is a factor a₂ s² + a₁ s + a₀. A chain keeps
all the digits of slow poles, which a polynomial would lose.
"""

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.compiler.compilation import helper, kernel
from recursid.kernels.numerics.vectors import add, copy_rows, fill, fill_rows

_NOTHING = 1e-150  # Keeps a decay from becoming subnormal, which is a hundred times as slow
_SMALL_NORM = 0.25  # Of a matrix whose exponential is taken by its series
_SERIES_TERMS = 9  # Beyond the matrix's size, since the far end of a chain appears only in that power


@kernel
def chain(sections: Array, numerators: Array) -> tuple[Array, Array]:
    """The matrices of z' = rates z and y = outputs z, where z is the input and then the states.

    Each row of `numerators` gives an output, with the lowest power of s first. A section of second order has its
    derivative times √a₂ as its first state, and its output as its second.
    """
    size = 1
    for section in sections:
        size += 2 if section[0] else 1
    rates = np.zeros((size, size))
    last = 0
    for section in sections:
        a2, a1, a0 = section[0], section[1], section[2]
        if a2:
            frequency = 1 / np.sqrt(a2)
            rates[last + 1, last] = frequency
            rates[last + 1, last + 1] = -a1 / a2
            rates[last + 1, last + 2] = -a0 * frequency
            rates[last + 2, last + 1] = frequency
            last += 2
        else:
            rates[last + 1, last] = 1 / a1
            rates[last + 1, last + 1] = -a0 / a1
            last += 1

    derivatives = np.zeros((numerators.shape[1], size))  # Of the last state
    derivatives[0, last] = 1
    for power in range(1, len(derivatives)):
        for i in range(size):
            add(derivatives[power], derivatives[power - 1, i], rates[i])
    outputs = np.empty((len(numerators), size))
    _multiply(numerators, derivatives, outputs)
    return rates, outputs


@kernel
def exponential(rates: Array, time: float) -> Array:
    """exp(time × rates), by scaling and squaring. Its first column is Van Loan's (1978) zero-order hold."""
    size = len(rates)
    norm = 0.0
    for i in range(size):
        for j in range(size):
            norm = max(norm, abs(time * rates[i, j]))
    squarings = 0
    while norm > _SMALL_NORM:
        norm /= 2
        time /= 2
        squarings += 1

    result = np.zeros((size, size))
    product = np.zeros((size, size))
    for power in range(size + _SERIES_TERMS, 0, -1):  # Horner's scheme
        _multiply(rates, result, product)
        for i in range(size):
            for j in range(size):
                result[i, j] = product[i, j] * time / power
            result[i, i] += 1
    for _ in range(squarings):
        _multiply(result, result, product)
        copy_rows(result, product)
    return result


@kernel
def respond(u: Array, edges: Integers, sections: Array, numerators: Array, dead_time: float) -> Array:
    """A row for each of the `numerators`. Each segment, between two `edges`, starts at rest under its first input."""
    rates, outputs = chain(sections, numerators)
    whole = int(dead_time)
    held = exponential(rates, 1.0)
    late = held  # What the input does from the end of its dead time to the next sample
    if dead_time > whole:
        late = exponential(rates, 1 - (dead_time - whole))
    integrators = 0
    for section in sections:
        integrators += section[2] == 0

    rows = np.zeros((len(numerators), len(u)))
    for segment in range(len(edges) - 1):
        first, end = edges[segment], edges[segment + 1]
        z = np.zeros((len(rates), end - first))
        for k in range(whole, end - first):
            z[0, k] = u[first + k - whole] - u[first]
        _run(z, held, late)
        for row in range(len(rows)):
            target = rows[row, first:end]
            for i in range(len(z)):
                if outputs[row, i]:
                    add(target, outputs[row, i], z[i])
            if u[first]:
                _add_rest(target, numerators[row, 0] * u[first], integrators)
    return rows


@helper
def _run(z: Array, held: Array, late: Array) -> None:
    """Fill in the states, a section at a time. The first row of `z` is the input."""
    samples = z.shape[1]
    i = 1
    while i < len(z):
        is_pair = i + 1 < len(z) and held[i, i + 1] != 0
        _drive(z, held, late, i, i)
        if is_pair:
            _drive(z, held, late, i + 1, i)
            a, b, c, d = held[i, i], held[i, i + 1], held[i + 1, i], held[i + 1, i + 1]
            upper = lower = 0.0
            for k in range(1, samples):
                upper, lower = a * upper + (b * lower + z[i, k]), c * upper + (d * lower + z[i + 1, k])
                z[i, k] = upper
                z[i + 1, k] = lower
            i += 2
        else:
            pole = held[i, i]
            state = 0.0
            for k in range(1, samples):
                state = pole * state + z[i, k]
                z[i, k] = state
            i += 1


@helper
def _drive(z: Array, held: Array, late: Array, state: int, section_start: int) -> None:
    """Write into a state's row what the input and the earlier sections add to it in each sample."""
    target = z[state, 1:]
    fill(target, _NOTHING)
    add(target, late[state, 0], z[0])
    add(target[1:], held[state, 0] - late[state, 0], z[0])
    for earlier in range(1, section_start):
        add(target, held[state, earlier], z[earlier])


@helper
def _add_rest(target: Array, level: float, integrators: int) -> None:
    """What a constant input gives once the lags have settled: a level, a ramp or a parabola."""
    for k in range(len(target)):
        if integrators == 0:
            target[k] += level
        elif integrators == 1:
            target[k] += level * k
        else:
            target[k] += level * k * k / 2


@helper
def _multiply(left: Array, right: Array, product: Array) -> None:
    fill_rows(product, 0.0)
    for i in range(len(left)):
        for j in range(len(right)):
            if left[i, j]:
                add(product[i], left[i, j], right[j])
