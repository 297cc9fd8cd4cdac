"""Ctrl-C leaves an estimator as if it had been given fewer samples."""

import signal

import numpy as np
import pytest
from zoo import ESTIMATORS, record_for

import recursid as r
from recursid.storage.documents import to_document


@pytest.mark.parametrize("before", [True, False])
@pytest.mark.parametrize("call", ["run", "update"])
@pytest.mark.parametrize("name", ESTIMATORS)
def test_an_interrupt_on_either_side_of_the_kernel(name, call, before, monkeypatch):
    estimator, twin = ESTIMATORS[name](), ESTIMATORS[name]()
    u, y = record_for(estimator)
    estimator.run(u[:50], y[:50])
    caller = (estimator._go_live() if call == "update" else None) or estimator
    advance = caller._advance

    def interrupted(*arguments):
        if not before:
            advance(*arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr(caller, "_advance", interrupted)
    with pytest.raises(KeyboardInterrupt):
        estimator.run(u[50:], y[50:]) if call == "run" else estimator.update(u[50], y[50])
    assert (estimator.samples_seen == 50) == before
    twin.run(u[: estimator.samples_seen], y[: estimator.samples_seen])
    assert to_document(estimator) == to_document(twin)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
def test_a_real_signal_stops_a_long_run_early():
    estimator, twin = r.AdaptiveARMAX(8), r.AdaptiveARMAX(8)
    u, y = np.random.default_rng(0).normal(size=(2, 2_000_000))
    estimator.run(u[:10], y[:10])
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.2)
            estimator.run(u[10:], y[10:])
    finally:
        signal.signal(signal.SIGVTALRM, previous)
    assert 10 < estimator.samples_seen < len(y) / 2
    twin.run(u[: estimator.samples_seen], y[: estimator.samples_seen])
    assert to_document(estimator) == to_document(twin)
