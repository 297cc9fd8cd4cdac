"""What a study does for speed gives what the plain way does."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from studies import scores

from recursid.bench import statistics
from recursid.bench.experiments import prediction


@pytest.mark.parametrize("seeds", [6, 7, 200])
def test_the_bootstrap_is_scipys(seeds):
    gaps = np.random.default_rng(seeds).standard_cauchy(seeds)
    found = scipy.stats.bootstrap((gaps,), np.median, n_resamples=1999, method="percentile", batch=1, rng=0)
    np.testing.assert_allclose(statistics.paired_median(gaps), [np.median(gaps), *found.confidence_interval])


def test_reusing_estimators_and_simulations_changes_nothing(monkeypatch):
    settings = "paper", "seeds=3", "fault=gaps", "methods=[adaptive,known_noise,rpbsid,armax,oracle,persistence]"
    reused = scores(*settings)
    monkeypatch.setattr(prediction, "shelved", lambda cell, seed, make: make())
    monkeypatch.setattr(prediction._estimators, "fresh", lambda settings, plant, make: make())
    pd.testing.assert_frame_equal(scores(*settings), reused, check_exact=True)
