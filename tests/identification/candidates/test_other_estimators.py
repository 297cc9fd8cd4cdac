"""The starting points that come from other estimators."""

import numpy as np
import pytest
from plants import noisy, response, steps

import recursid as r


def test_a_start_of_the_search_that_fails_is_only_dropped(monkeypatch):
    class Failing(r.AdaptiveARMAX):
        @property
        def model(self):
            return r.ARMAX([np.nan])

    monkeypatch.setattr("recursid.identification.candidates.estimators.AdaptiveARMAX", Failing)
    found = r.identify(steps(0), noisy(response([2], [100, 25, 1], steps(0))))
    assert found.summary["responses"][0]["gain"] == pytest.approx(2, rel=0.01)
