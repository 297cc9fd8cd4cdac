"""The quick path for single samples, and estimators in threads."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from zoo import simulate

import recursid as r

U, Y = simulate(600)


@pytest.mark.parametrize(
    "make", [lambda: r.AdaptiveARMAX(2, delay=3), lambda: r.RLS(1), lambda: r.RecursiveARMAX(2, 2, 2)]
)
def test_it_gives_the_bits_of_the_general_path(make):
    u, y = U.copy(), Y.copy()
    y[[100, 101, 102, 300]], u[200], y[400] = np.nan, np.nan, -9999
    quick, general = make(), make()
    for k in range(600):
        guesses = [quick.predict(u[k]), general.predict([u[k]]), quick.step(u[k], y[k]), general.step([u[k]], [y[k]])]
        for guess in guesses[1:]:
            np.testing.assert_array_equal(
                [*guess.mean, *guess.covariance[0]], [*guesses[0].mean, *guesses[0].covariance[0]]
            )
        assert guesses[2].rejected == guesses[3].rejected
    np.testing.assert_equal(quick._learnt(), general._learnt())


@pytest.mark.parametrize("odd", [np.ones(3, np.float32), np.ones(3, int), np.ones(6)[::2], np.ones(3, ">f8")])
def test_any_array_of_the_right_shape_is_taken(odd):
    estimator = r.RLS(3, initial_parameters=[1, 2, 3])
    assert estimator.step(odd, 6.0).mean == 6


@pytest.mark.parametrize("wrong", [np.ones(1), np.ones((1, 3)), np.array(1.0), 1.0, np.array([1, np.inf, 1])])
def test_any_other_is_refused_and_changes_nothing(wrong):
    estimator = r.RLS(3)
    for call in (estimator.predict, lambda u: estimator.update(u, 1.0)):
        with pytest.raises(ValueError, match="regressors"):
            call(wrong)
    np.testing.assert_equal(estimator._learnt(), r.RLS(3)._learnt())


def test_a_thread_that_predicts_does_not_disturb_one_that_updates():
    shared, (u, y) = r.AdaptiveARMAX(2), simulate(5000)
    with ThreadPoolExecutor(1) as pool:
        learning = pool.submit(lambda: [shared.step(*pair).mean for pair in zip(u, y, strict=True)])
        while not learning.done():
            shared.predict(7.0), shared.forecast([1.0, 2.0])
    np.testing.assert_array_equal(np.ravel(learning.result()), r.AdaptiveARMAX(2).run(u, y).prediction)
