"""The warning of an uncertain model agrees with its intervals."""

import re

import numpy as np
import pytest
from plants import kinds, noisy, response, steps

import recursid as r


def test_a_gain_that_is_hardly_known_is_warned_of():
    u = steps(0, 4, 100)
    found = r.identify(u, noisy(response([2], [30, 1], u), 2.5))
    low, high = found.summary["responses"][0]["gain_interval"]
    assert high - low > 0.6 and low < 2 < high and "uncertain" in kinds(found)


def test_a_warning_says_so_if_only_the_way_to_a_known_gain_is_uncertain():
    u = np.repeat([0.0, 1.0], [200, 600])
    y = noisy(response([2], [10, 1], u, 20), 0.02)
    y[205:300] = np.nan
    found = r.identify(u, y)
    (path,) = found.summary["responses"]
    (known,) = re.findall(r"though the gain is known to ([\d.]+)%", " ".join(found.warnings))
    assert float(known) == pytest.approx(
        100 * np.abs(np.array(path["gain_interval"]) / path["gain"] - 1).max(), abs=0.06
    )


def test_an_interval_of_the_gain_that_an_alternative_has_widened_comes_with_a_warning(monkeypatch):
    def widened(responses, *_):
        responses[0].intervals["gain"] = (1.9, 2.6)

    monkeypatch.setattr("recursid.identification.export.widening.widen_for_rounding", widened)
    found = r.identify(steps(0), noisy(response([2], [15, 1], steps(0))))
    (warning,) = found.warnings
    assert "It may be off from u to y by 30%." in warning
