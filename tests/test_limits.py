"""A size past the limit is refused at once, by name."""

import tracemalloc

import numpy as np
import pytest

import recursid as r

HUGE = 10**10
ASKS = {
    "degree": [
        lambda: r.AdaptiveARMAX(20_000),
        lambda: r.CharacteristicFilter(20_000),
        lambda: r.PeterkaFilter(np.int64(HUGE)),
        lambda: r.ARMAX(np.zeros(100_000)).poles,
    ],
    "n_outputs": [lambda: r.Persistence(n_outputs=10**6), lambda: r.AdaptiveARMAX(1, 1, 1000)],
    "n_inputs": [lambda: r.Persistence(n_inputs=HUGE), lambda: r.RecursiveARX(1, 1, n_inputs=10**6)],
    "n_parameters": [lambda: r.RLS(100_000)],
    "lags": [lambda: r.RecursiveBJ(1, 1, 1, 10**30), lambda: r.PeterkaFilter(1, moving_average=np.zeros(50_000))],
    "delay": [lambda: r.RecursiveOE(1, 1, delay=HUGE)],
    "length": [lambda: r.RLS(2, adaptation=r.Window(HUGE))],
    "past": [lambda: r.RPBSID(past=10**5)],
    "steps": [lambda: r.Persistence(n_inputs=0).forecast(steps=HUGE)],
    "samples": [lambda: r.ARMAX([0.5], [1]).impulse_response(HUGE)],
}


@pytest.mark.parametrize(("name", "ask"), [(name, ask) for name, asks in ASKS.items() for ask in asks])
def test_a_size_past_the_limit(name, ask):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=f"{name}.* = .*the limit is 2 GB"):
            ask()
        assert tracemalloc.get_traced_memory()[1] < 2e8
    finally:
        tracemalloc.stop()
