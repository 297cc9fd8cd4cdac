"""Intervals over seeds."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from recursid.bench import statistics


@pytest.mark.parametrize("seeds", [2, 3, 5])
def test_a_few_seeds_give_a_difference_but_no_interval(seeds):
    gaps = np.arange(1.0, seeds + 1)
    np.testing.assert_array_equal(statistics.paired_median(gaps), [np.median(gaps), np.nan, np.nan])


@pytest.mark.parametrize("seeds", [6, 10, 30])
def test_the_bootstrap_seldom_excludes_a_true_zero(seeds):
    rng = np.random.default_rng(seeds)
    found = np.array([statistics.paired_median(rng.normal(size=seeds)) for _ in range(500)])
    assert np.isfinite(found).all()
    assert np.mean((found[:, 1] > 0) | (found[:, 2] < 0)) < 0.11


@pytest.mark.parametrize(("right", "failed"), [(0, 0), (7, 2), (20, 0)])
def test_a_share_is_a_mean_with_wilsons_interval_and_a_failure_is_not_right(right, failed):
    values = [1.0] * right + [np.nan] * failed + [0.0] * (20 - right - failed)
    rows = pd.DataFrame({"scenario": "s", "method": "m", "interval": "i", "metric": "right", "value": values})
    rows["status"] = np.where(rows["value"].isna(), "error", "ok")
    row = statistics.as_shown(statistics.summary(rows, [])).iloc[0]
    expected = binomtest(right, 20).proportion_ci(method="wilson")
    np.testing.assert_allclose([row["median"], row["low"], row["high"]], [right / 20, *expected], atol=1e-12)


@pytest.mark.parametrize("chances", [(0.02, 0.02), (0.3, 0.05), (0.4, 0.4)])
def test_the_interval_of_a_difference_of_shares_holds_the_truth(chances):
    rng, truth = np.random.default_rng(0), chances[0] - chances[1]
    draws = rng.choice([1.0, -1.0, 0.0], (1000, 40), p=[*chances, 1 - sum(chances)])
    found = np.array([statistics.paired("right", gaps) for gaps in draws])
    np.testing.assert_allclose(found[:, 0], draws.mean(axis=1))
    assert np.mean((found[:, 1] <= truth) & (truth <= found[:, 2])) > 0.92
    assert np.mean(found[:, 2] - found[:, 1]) < 0.6
