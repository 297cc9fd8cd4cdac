"""Checks on arguments. Every message starts with the argument's name."""

from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from recursid._limits import MOST_DELAY, check_memory

Array = NDArray[np.float64]
Integers = NDArray[np.int64]


def count(name: str, value: Any, minimum: int = 0, maximum: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, got {value!r}")
    if maximum is not None and int(value) > maximum:
        raise ValueError(f"{name} is {value}, and the limit is {maximum:,}")
    return int(value)


def number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not np.isfinite(float(value)):
        raise ValueError(f"{name} must be a finite number, got {value!r}")
    return float(value)


def positive(name: str, value: Any, *, or_zero: bool = False) -> float:
    if number(name, value) < 0 or (value == 0 and not or_zero):
        raise ValueError(f"{name} must be {'zero or ' if or_zero else ''}positive, got {value!r}")
    return float(value)


def fraction(name: str, value: Any) -> float:
    if not 0 < number(name, value) <= 1:
        raise ValueError(f"{name} must be in (0, 1], got {value!r}")
    return float(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be true or false, got {value!r}")
    return bool(value)


def choice(name: str, value: Any, options: tuple[str, ...]) -> str:
    if value not in options:
        raise ValueError(f"{name} must be one of {', '.join(options)}, got {value!r}")
    return str(value)


def floats(name: str, value: Any) -> Array:
    """`value` as float64, which may be the caller's own array. Masked and NA entries become NaN."""
    if type(value) is np.ndarray and value.dtype == np.float64:
        return value
    try:
        if np.iscomplexobj(value):
            raise TypeError("it is complex")
        if isinstance(value, np.ma.MaskedArray):
            return np.ma.filled(value.astype(float), np.nan)
        if hasattr(value, "to_numpy"):
            return np.asarray(value.to_numpy(dtype=float, na_value=np.nan))
        return np.asarray(value, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}") from None


def finite(name: str, value: ArrayLike) -> Array:
    """A copy of `value`, all of it finite."""
    array = np.array(floats(name, value), order="C")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite")
    return array


def vector(name: str, value: ArrayLike | None, size: int) -> Array:
    if value is None:
        return np.zeros(size)
    array = np.atleast_1d(finite(name, value))
    if array.shape != (size,):
        raise ValueError(f"{name} must have shape ({size},), got {array.shape}")
    return array


def delays(value: Any, n_inputs: int) -> Integers:
    """A dead time for each input, from one for all or one for each."""
    given = np.array(value, object).tolist()
    each = given if isinstance(given, list) else [count("delay", given)] * n_inputs
    if len(each) != n_inputs:
        raise ValueError(f"delay must be one number, or one for each of the {n_inputs} inputs, got {len(each)}")
    return np.array([count("delay", samples, 0, MOST_DELAY) for samples in each], np.int64)


def matrix(name: str, value: ArrayLike | None, rows: int | None = None, columns: int | None = None) -> Array:
    """A finite matrix. A flat list is one row; None is zeros."""
    if value is None:
        check_memory((rows or 0) * (columns or 0), **{f"the rows of {name}": rows or 0, "its columns": columns or 0})
        return np.zeros((rows or 0, columns or 0))
    array = np.atleast_2d(finite(name, value))
    if array.size == 0 and rows is not None and columns is not None and rows * columns == 0:
        return np.zeros((rows, columns))
    if array.ndim != 2 or rows not in (None, array.shape[0]) or columns not in (None, array.shape[1]):
        wanted = ", ".join("any" if size is None else str(size) for size in (rows, columns))
        raise ValueError(f"{name} must have shape ({wanted}), got {array.shape}")
    return array


def covariance(name: str, value: ArrayLike, size: int, *, definite: bool = True) -> Array:
    """A covariance from a number (times I), its diagonal, or the matrix."""
    array = finite(name, value)
    wrong = f"{name} must be positive {'definite' if definite else 'semidefinite'}"
    if array.ndim < 2:
        variances = np.full(size, array) if array.ndim == 0 else vector(name, array, size)
        if (variances <= 0).any() if definite else (variances < 0).any():
            raise ValueError(wrong)
        return np.diag(variances)
    array = matrix(name, array, size, size)
    scale = np.sqrt(np.abs(np.diag(array)))
    scale[scale == 0] = 1
    scaled = array / np.outer(scale, scale)
    if not np.allclose(scaled, scaled.T, atol=1e-9):
        raise ValueError(f"{name} must be symmetric")
    if size and np.linalg.eigvalsh(scaled)[0] <= (0 if definite else -1e-9):
        raise ValueError(wrong)
    return array


def signal(name: str, value: ArrayLike | None, channels: int | None = None, samples: int = 0) -> Array:
    """A record as (samples, channels), ready for a kernel. None is `samples` rows of no channels."""
    if value is None:
        if channels:
            raise ValueError(f"{name} must have shape (samples, {channels}), got None")
        return np.zeros((samples, 0))
    array = floats(name, value)
    shape = array.shape
    if array.ndim == 1:
        array = array[:, None]
    if array.ndim != 2 or channels not in (None, array.shape[1]):
        wanted = "channels" if channels is None else channels
        raise ValueError(f"{name} must have shape (samples, {wanted}), time first, got {shape}")
    return np.require(array, requirements=["C", "W", "A"])


def record(
    u: ArrayLike | None, y: ArrayLike, n_inputs: int | None = None, n_outputs: int | None = None
) -> tuple[Array, Array]:
    """Inputs and outputs of one length."""
    outputs = signal("y", y, n_outputs)
    inputs = signal("u", u, n_inputs, len(outputs))
    if len(inputs) != len(outputs):
        raise ValueError(f"u has {len(inputs)} samples but y has {len(outputs)}")
    return inputs, outputs


def complete_record(u: ArrayLike | None, y: ArrayLike) -> tuple[Array, Array]:
    """A record without gaps, as batch methods need it."""
    inputs, outputs = record(u, y)
    for name, array in (("u", inputs), ("y", outputs)):
        bad = np.flatnonzero(~np.isfinite(array).all(axis=1))
        if len(bad):
            raise ValueError(f"{name} is not finite at sample {bad[0]}; a batch method needs every sample")
    return inputs, outputs


def square_root(covariance: Array) -> Array:
    """A matrix R with R Rᵀ = `covariance`, which may be singular or badly scaled."""
    scale = np.sqrt(np.maximum(np.diag(covariance), 0))
    divisor = np.where(scale > 0, scale, 1)
    values, vectors = np.linalg.eigh(covariance / np.outer(divisor, divisor))
    return scale[:, None] * (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
