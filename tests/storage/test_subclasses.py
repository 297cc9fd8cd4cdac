"""A user's own subclass has all that a shipped estimator has."""

import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

import recursid as r
from recursid import testing


class Plain(r.RecursiveARX):
    pass


class Counting(r.RecursiveARX):
    """It keeps no attribute for its own argument, and hands its parent another value under the same name."""

    def __init__(self, lags, forgetting=0.99, **options):
        super().__init__(lags, lags, forgetting=forgetting**2, **options)
        self.updates, self.log = 0, print

    def update(self, u, y):
        super().update(u, y)
        self.updates += 1


class Passing(r.RLS):
    def __init__(self, *args, label="", **kwargs):
        super().__init__(*args, **kwargs)


class Level(NamedTuple):
    mean: np.ndarray


class Smoother(r.Estimator):
    def __init__(self, rate=0.5):
        super().__init__(1, 1)
        self._state = Level(np.zeros(1))

    def _advance(self, state, u, y, mean, covariance, history):
        for k in range(len(y)):
            mean[k], covariance[k] = state.mean, 1.0
            state.mean[:] += self.rate * np.nan_to_num(y[k] - state.mean)


@pytest.mark.parametrize(
    "make", [lambda: Plain(1, 2, delay=0), lambda: Counting(2, delay=3), lambda: Passing(1, 0.9, label="a"), Smoother]
)
def test_a_subclass_keeps_the_contract(make):
    testing.check_estimator(make)


def test_its_own_attributes_are_saved(tmp_path):
    counting, smoother = Counting(1), Smoother()
    counting.update(1, 2)
    smoother.rate = 0.1
    counting.save(tmp_path / "a.json"), smoother.save(tmp_path / "b.json")
    assert (r.load(tmp_path / "a.json").updates, r.load(tmp_path / "b.json").rate) == (1, 0.1)


def test_it_can_migrate_its_own_state(tmp_path, monkeypatch):
    smoother = Smoother()
    smoother.update(0, 4)
    smoother.save(tmp_path / "a.json")
    monkeypatch.setattr(Smoother, "state_version", 2)
    with pytest.raises(ValueError, match="no migration from state version 1"):
        r.load(tmp_path / "a.json")
    monkeypatch.setattr(Smoother, "_migrate", lambda self, arrays, *_: arrays | {"mean": 10 * arrays["mean"]})
    assert r.load(tmp_path / "a.json").predict(0).mean == 20


def test_another_program_loads_it_once_it_has_imported_the_class(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import recursid\nclass Mine(recursid.RLS): pass\nif __name__ == '__main__': Mine(2).save('a.json')"
    )
    subprocess.run([sys.executable, "mine.py"], cwd=tmp_path, check=True)
    with pytest.raises(ValueError, match="holds a Mine of module __main__: import that class"):
        r.load(tmp_path / "a.json")
    loading = [sys.executable, "-c", "import mine, recursid; print(recursid.load('a.json'))"]
    assert subprocess.check_output(loading, cwd=tmp_path, text=True) == "Mine(n_parameters=2)\n"
