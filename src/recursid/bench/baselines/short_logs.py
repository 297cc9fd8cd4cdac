"""How far a baseline may look back on a short log. One tuned setting has to serve logs of every length."""

_ROWS_PER_COEFFICIENT = 4


def most_lags(samples: int, channels: int) -> int:
    """Of each channel, inputs and outputs alike."""
    return max(samples // (_ROWS_PER_COEFFICIENT * channels), 1)


def shortened(horizon: int, order: int, samples: int, n_inputs: int, n_outputs: int) -> int:
    """A subspace method's horizon. It stays long enough to hold the state."""
    least = max(-(-order // n_outputs), 2)
    return min(horizon, max(most_lags(samples, n_inputs + n_outputs), least))
