"""A kernel sees through a reference what it would see of the tuple itself."""

import copy
import pickle
from typing import NamedTuple

import numba
import numpy as np
import pytest

import recursid as r
from recursid.kernels.compiler.references import Reference, mirror


class Inner(NamedTuple):
    flags: np.ndarray
    rate: float
    starts: tuple


class Outer(NamedTuple):
    on: bool
    cube: np.ndarray
    inner: Inner
    count: int
    empty: np.ndarray


def outer():
    inner = Inner(np.array([[True, False], [False, True]]), -0.25, (3, -7))
    return Outer(True, np.arange(24.0).reshape(2, 3, 4), inner, -5, np.zeros((0, 2), np.int64))


def read_and_write(state):
    state.cube[1, 2, 1:] = state.cube[0, 1, :3] * state.inner.rate
    state.inner.flags[1, 0] = state.on
    return state.cube[1, :, 2].sum() + state.inner.starts[1] * state.count + state.empty.shape[1]


def test_every_kind_of_field_is_read_and_arrays_are_shared():
    plain, referred = outer(), outer()
    assert numba.njit(read_and_write)(Reference(referred)) == read_and_write(plain)
    assert np.array_equal(referred.cube, plain.cube) and np.array_equal(referred.inner.flags, plain.inner.flags)
    fresh = outer()
    mirror(Reference(fresh), Reference(referred))
    assert np.array_equal(fresh.cube, plain.cube) and np.array_equal(fresh.inner.flags, plain.inner.flags)
    with pytest.raises(ValueError, match="contiguous"):
        Reference(plain._replace(cube=plain.cube.T))


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda item: pickle.loads(pickle.dumps(item))])
def test_a_copy_does_not_write_to_the_original(duplicate):
    estimator, (u, y) = r.RecursiveARX(1, 1), np.random.default_rng(0).normal(size=(2, 50))
    estimator.run(u, y)
    before, guess = estimator.parameters, estimator.predict(1.0).mean
    twin = duplicate(estimator)
    twin.run(y, u)
    assert twin.predict(1.0).mean != guess == estimator.predict(1.0).mean
    assert np.array_equal(estimator.parameters, before)
