"""How tuning ranks its candidates. A loss is the negative of a metric for which higher is better."""

import pytest
from numpy import inf

from recursid.bench.tuning import rank


@pytest.mark.parametrize(
    ("metric", "better", "worse"),
    [
        ("right", [-1, -1, -1, -1, 0], [-1, -1, -1, 0, 0]),  # The medians are the same.
        ("right", [-1, -1, -1, -1, inf], [-1, -1, -1, 0, 0]),
        ("silently_wrong", [0, 0, 0, 0, inf], [0, 0, 0, 1, 1]),
        ("silently_wrong", [0, 0, 0, 0, 1], [0, 0, 0, inf, inf]),
        ("rmse", [9, 9, 9], [1, 1, inf]),
        ("rmse", [1, 1, 90], [2, 2, 2]),
    ],
)
def test_a_share_is_ranked_by_its_mean_and_any_other_metric_by_failures_and_median(metric, better, worse):
    assert rank(metric, better) < rank(metric, worse)
