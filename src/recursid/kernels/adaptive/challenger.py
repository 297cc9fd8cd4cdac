"""The short-term estimate, against which `change` tests the model.

It starts afresh when the model is surprised, and otherwise now and then. It has its own bias and, after a surprise, an
unknown state. So a load moves only those, and leaves its other parameters where the model's are.
"""

import numpy as np

from recursid.kernels.adaptive import cusum, filters
from recursid.kernels.adaptive.filters import LEAST_VARIANCE, UNKNOWN_STATE, State, Work
from recursid.kernels.adaptive.watch import (
    AFTER_SURPRISE,
    CHALLENGER,
    CHALLENGER_AGE,
    CHOSEN,
    DETECTIONS,
    OF_CHALLENGER,
    STILL,
    WANDERING,
    Tuning,
    Watch,
    forget_surprises,
    is_probing,
)
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import colour, spans
from recursid.kernels.numerics.vectors import copy, copy_rows, fill, fill_rows

_LARGEST_SQUARE = 100.0  # An innovation counts in the deviance for at most ten deviations. Found by trial.


@helper
def noise_variance(watch: Watch, tuning: Tuning, state: State, c: int) -> float:
    """The noise's variance, with a floor: no plant is so linear that every misfit of a precise sensor should count."""
    floor = (tuning.floor * spans.width(watch.recent_span, c)) ** 2
    weight = max(state.noise.weight[c], LEAST_VARIANCE)
    return max(state.noise.squares[c] / weight, floor, LEAST_VARIANCE)


@helper
def restart(watch: Watch, state: State, work: Work) -> None:
    """From the model's parameters and state, with a diffuse prior."""
    counters = watch.counters
    chosen = counters[CHOSEN]
    n_plant = len(state.origin)
    for c in range(len(state.theta)):
        copy(state.theta[c, CHALLENGER], state.theta[c, chosen, :n_plant])
        fill_rows(state.columns[c, CHALLENGER, :n_plant], 0.0)
        for j in range(n_plant):
            variance = 0.0
            if state.scale[j] != 0:
                variance = work.bank.prior[CHALLENGER, j] / state.scale[j]
            state.diagonal[c, CHALLENGER, j] = variance
        fill(watch.cusums[OF_CHALLENGER, c], 0.0)
    fill(watch.deviance, 0.0)
    fill(watch.signal_needed, 0.0)
    fill(watch.colour_weight, 0.0)
    colour.clear(watch.colour)
    counters[CHALLENGER_AGE] = 0
    counters[AFTER_SURPRISE] = False
    counters[DETECTIONS] = 0
    _copy_bridge(state, chosen, CHALLENGER)


@inline
def forget_state(state: State) -> None:
    """Make its state unknown, since a load may have moved the plant's. The bridge then estimates it, as after a gap."""
    bridge = state.bridge
    bridge.remaining[CHALLENGER] = max(bridge.remaining[CHALLENGER], 1)
    for i in range(bridge.covariance.shape[1]):
        bridge.covariance[CHALLENGER, i, i] += UNKNOWN_STATE


@inline
def observe(watch: Watch, tuning: Tuning, state: State, work: Work, c: int, target: float) -> bool:
    """Add output c to the deviance, and to the challenger's colour and CUSUMs. Returns whether it is a surprise."""
    chosen = watch.counters[CHOSEN]
    noise = noise_variance(watch, tuning, state, c)
    innovation = filters.standardised_innovation(work, c, CHALLENGER, target, noise)
    model_innovation = filters.standardised_innovation(work, c, chosen, target, noise)

    # The challenger's loss has no log-variance, so it does not pay for its diffuse prior.
    model_loss = min(model_innovation**2, _LARGEST_SQUARE)
    model_loss += np.log(filters.relative_variance(work, c, chosen))
    watch.deviance[c] += model_loss - min(innovation**2, _LARGEST_SQUARE)

    watch.colour_weight[c] = colour.MEMORY * watch.colour_weight[c] + 1
    colour.take(watch.colour, c, innovation)
    threshold = tuning.doubt if is_probing(watch) else tuning.surprise
    return cusum.is_surprised(watch.cusums[OF_CHALLENGER, c], innovation, threshold)


@helper
def hand_to_keepers(watch: Watch, state: State) -> None:
    """The keepers get the challenger's estimate of the plant. Their noise model stays, uncorrelated with it."""
    n_plant = len(state.origin)
    for m in (STILL, WANDERING):
        for c in range(len(state.theta)):
            copy(state.theta[c, m], state.theta[c, CHALLENGER, :n_plant])
            copy(state.diagonal[c, m], state.diagonal[c, CHALLENGER, :n_plant])
            copy_rows(state.columns[c, m], state.columns[c, CHALLENGER, :n_plant])
            for j in range(n_plant, state.theta.shape[2]):
                fill(state.columns[c, m, j, :n_plant], 0.0)
            forget_surprises(watch, c)
        _copy_bridge(state, CHALLENGER, m)


@helper
def _copy_bridge(state: State, source: int, target: int) -> None:
    bridge = state.bridge
    bridge.remaining[target] = bridge.remaining[source]
    copy_rows(bridge.mean[target], bridge.mean[source])
    copy_rows(bridge.covariance[target], bridge.covariance[source])
