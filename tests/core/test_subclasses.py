"""A user's own subclass has all that a shipped estimator has."""

import functools
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest
from zoo import METHODS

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


class Early(r.RLS):
    """It sets its own attribute before its parent declares one of the same name."""

    def __init__(self, forgetting):
        self.forgetting = forgetting
        super().__init__(1, forgetting**2)


class Late(r.RLS):
    """The same after its parent, which fixes that name only once the estimator is made."""

    def __init__(self, forgetting):
        super().__init__(1, forgetting**2)
        self.forgetting = forgetting


class Computed(r.RLS):
    def __init__(self, forgetting):
        super().__init__(1, forgetting**2)

    @property
    def forgetting(self):
        return 0.5


@pytest.mark.parametrize("kind", [Early, Late, Computed])
def test_its_own_attribute_wins_over_a_setting_of_its_parent(kind):
    estimator = kind(0.5)
    assert estimator.forgetting == 0.5
    assert estimator.clone().get_params() == {"forgetting": 0.5}


def test_its_arguments_are_kept_without_a_declaration():
    class Doubled(Smoother):
        def __init__(self, half, weights=(1,)):
            super().__init__(2 * half)
            self.seen = self.rate

    weights = [1, 2]
    estimator = Doubled(0.1, weights)
    weights.append(3)
    estimator.half = 0.3
    assert (estimator.seen, estimator.weights) == (0.2, [1, 2, 3])
    assert estimator.get_params() == {"half": 0.3, "weights": [1, 2]}
    assert repr(Passing(1, 0.9, label="a")) == "Passing(n_parameters=1, forgetting=0.9, label='a')"


@pytest.mark.parametrize("make", [lambda: Plain(1, 1), lambda: Counting(1), lambda: Passing(1), lambda: Late(0.5)])
def test_the_checks_on_its_parents_settings_hold(make):
    estimator = make()
    with pytest.raises(AttributeError, match="forgetting is fixed"):
        estimator.forgetting = 0.3
    with pytest.raises(ValueError, match="sample_time must be positive"):
        estimator.sample_time = 0


def test_a_constructor_is_the_users_whatever_module_it_names():
    class Wrapping(r.RLS):
        @functools.wraps(r.RLS.__init__)
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            self.forgetting = 0.5

    assert Wrapping(1).forgetting == 0.5
    namespace = {"r": r}  # A function that is defined here has no module.
    exec("class Executed(r.RLS):\n  def __init__(self): super().__init__(3)", namespace)
    assert len(namespace["Executed"]().clone().parameters) == 3


def test_shipped_classes_have_the_constructor_that_their_source_shows():
    assert not [kind for kind in METHODS if hasattr(kind.__init__, "__wrapped__")]
