"""The figures of a path, as the summary has them."""

import numpy as np

import recursid as r
from recursid.identification.answer.entries import response_entry
from recursid.models.paths.response import responses_of


def test_an_endless_time_constant_keeps_the_lower_end_of_its_interval():
    (found,) = responses_of(r.ARMAX([1 - 1e-11], [1]))
    found.intervals["time_constant", 0] = (2e10, 1e12)
    record = r.Record(np.zeros((1, 1)), np.zeros((1, 1)), ("u",), ("y",))
    assert response_entry(record, found)["lags"][0]["time_constant_interval"] == [2e10, None]
