"""Small operations on vectors, without allocation. As loops they compile far sooner than slice assignments do."""

import numpy as np

from recursid._arrays import Array
from recursid.kernels.compiler.compilation import brief_kernel, inline

LARGEST = 1e100  # Beyond this the squares in a covariance would overflow.


@inline
def dot(a: Array, b: Array) -> float:
    """The inner product over the length of `a`."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@inline
def largest(values: Array) -> float:
    """Of values that are not negative."""
    found = 0.0
    for value in values:
        found = max(found, value)
    return found


@inline
def copy(target: Array, source: Array) -> None:
    """Write `source` into the front of `target`."""
    for i in range(len(source)):
        target[i] = source[i]


@inline
def fill(target: Array, value: float) -> None:
    for i in range(len(target)):
        target[i] = value


@inline
def copy_rows(target: Array, source: Array) -> None:
    """`copy` for matrices."""
    for i in range(len(source)):
        copy(target[i], source[i])


@inline
def fill_rows(target: Array, value: float) -> None:
    """`fill` for a matrix."""
    for i in range(len(target)):
        fill(target[i], value)


@inline
def add(target: Array, scale: float, source: Array) -> None:
    """target += scale * source, over the length of `target`."""
    for i in range(len(target)):
        target[i] += scale * source[i]


@inline
def push(lags: Array, newest: Array) -> None:
    """Append a sample to a stack of samples, oldest first, and drop the oldest."""
    kept = len(lags) - len(newest)
    if kept >= 0:
        copy(lags, lags[len(newest) :])
        copy(lags[kept:], newest)


@inline
def push_value(lags: Array, newest: float) -> None:
    if len(lags):
        copy(lags, lags[1:])
        lags[len(lags) - 1] = newest


@inline
def has_gap(sample: Array) -> bool:
    found = False
    for i in range(len(sample)):
        found |= np.isnan(sample[i])
    return found


@inline
def is_finite(array: Array) -> bool:
    """Of a contiguous array of any shape."""
    finite = True
    flat = array.flat
    for i in range(array.size):
        finite &= bool(abs(flat[i]) < np.inf)
    return finite


@inline
def zero_unless_finite(array: Array) -> None:
    """Clear the whole of a contiguous array if any of it is NaN or infinite."""
    if not is_finite(array):
        flat = array.flat
        for i in range(array.size):
            flat[i] = 0.0


@inline
def keep(history: Array, k: int, coefficients: Array) -> None:
    """Store vec(coefficients) as row k of the history, if one is kept."""
    if len(history):
        rows, columns = coefficients.shape
        for c in range(rows):
            for i in range(columns):
                history[k, i * rows + c] = coefficients[c, i]


@inline
def too_large(record: Array) -> bool:
    found = False
    flat = record.flat
    for i in range(record.size):
        found |= bool(abs(flat[i]) > LARGEST)
    return found


@brief_kernel
def out_of_range(u: Array, y: Array) -> bool:
    """Whether either record holds infinity or a number too large to square."""
    return too_large(u) or too_large(y)
