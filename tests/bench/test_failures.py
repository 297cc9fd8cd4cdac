"""Which failures are results, and which mean that a method is broken."""

import pytest
from studies import planned

from recursid.bench.failures import Failures
from recursid.bench.running import Tally


def tally(errors=0, refused=0, diverged=0):
    message, traceback = ("seed 0: Oops", "Traceback") if errors else ("", "")
    counts = {"errors": errors, "refused": refused, "diverged": diverged, "sound": 3 - errors - diverged}
    return Tally(seeds=3, unscored=0, message=message, traceback=traceback, **counts)


@pytest.fixture(scope="module")
def study():
    return planned("plain", "methods=[arx]", "noise.level=1,2")


@pytest.mark.parametrize(
    ("first", "second", "lines"),
    [
        (tally(), tally(), []),
        (tally(3), tally(), ["recursid: arx failed on 3 of 6 seeds, first on seed 0: Oops"]),
        (tally(3, refused=3), tally(3, refused=3), ["recursid: arx passed over 6 of 6 seeds, first on seed 0: Oops"]),
        (tally(diverged=3), tally(diverged=3), ["recursid: arx diverged on 6 of 6 seeds."]),
    ],
)
def test_these_are_results(study, first, second, lines):
    failures = Failures(study, [dict(zip(study["cells"], (first, second), strict=True))])
    assert (failures.broken(), list(failures.lines())) == ([], lines)


def test_an_error_on_every_seed_is_not(study):
    failures = Failures(study, [dict.fromkeys(study["cells"], tally(3))])
    assert failures.broken() == ["arx"]
    assert "arx in main, noise.level = 2: 3 of 3 seeds, first on seed 0: Oops\nTraceback" in failures.tracebacks()
