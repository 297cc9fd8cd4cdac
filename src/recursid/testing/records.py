"""A record to try an estimator on."""

import numpy as np

from recursid._arrays import Array
from recursid.models.forms import StateSpace


def example_record(n_inputs: int = 1, n_outputs: int = 1, samples: int = 120, seed: int = 0) -> tuple[Array, Array]:
    """A record of a stable second-order plant with coloured noise, driven by white noise.

    Parameters
    ----------
    n_inputs, n_outputs : int
        The channels.
    samples : int
        The length.
    seed : int
        Of the plant's gains and of the signals.

    Returns
    -------
    u, y : ndarray, (samples, channels)

    Examples
    --------
    >>> u, y = example_record(n_outputs=2)
    >>> y.shape
    (120, 2)
    """
    rng = np.random.default_rng(seed)
    plant = StateSpace(
        [[0.7, 0.3], [-0.3, 0.7]],
        rng.normal(size=(2, n_inputs)),
        rng.normal(size=(n_outputs, 2)),
        state_noise_gain=0.1 * np.eye(2, 2 + n_outputs),
        noise_gain=0.1 * np.eye(n_outputs, 2 + n_outputs, 2),
    )
    u = rng.normal(size=(samples, n_inputs))
    return u, plant.simulate(u, rng.normal(size=(samples, plant.n_errors)))
