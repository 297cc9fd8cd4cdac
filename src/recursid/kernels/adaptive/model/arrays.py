"""All that the model keeps, and its scratch arrays."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.kernels.adaptive.model import excitation, fits, memory, predictor, watch

# The slots of the search, counted from the end. The first slots are the outputs' models.
TRIAL = -3  # The fit of the present pass
CURRENT = -2  # The best that the present proposal has reached
BEST = -1  # Of this round
_SEARCH_SLOTS = 3

# `Search.counters`
(
    STAGE,
    OF_OUTPUT,
    FIRST,  # The samples of this round, from this one
    END,  # up to this one
    POSITION,  # The next sample of the present pass
    PROPOSAL,  # The present row of the proposals
    PASSES,  # Of that proposal
    ROUND_IMPROVED,  # Whether one has won
    ROUNDS,  # So far
) = range(9)

# The stages of a search
(
    IDLE,
    STARTING,  # A least-squares fit behind a fixed prefilter, for first poles
    LINEAR,  # A fit of all but the poles
    POLISHING,  # Levenberg-Marquardt steps
    CATCHING_UP,  # The winner goes through all samples up to the present one.
    SPLITTING,  # Before that, it goes through those of the round, to find a point at which the plant changed.
) = range(6)

# `Search.values`
(
    DAMPING,
    CURRENT_LOSS,
    BEST_LOSS,
    LOSS_TO_BEAT,  # The best when the present proposal was made
    DEVIATION,  # Of y
    FIRST_SCALE,  # The variance of the innovations with which each pass begins
) = range(6)

# `Search.split`
(
    SPLIT_AT,  # The sample
    SHORTER_SIDE,  # The samples before it or after it, whichever are fewer
    DIFFERENCE,  # The χ² of the difference between the two sides
    SIGNAL,  # That of the inputs' whole effect
) = range(4)


class Search(NamedTuple):
    counters: Integers
    values: Array
    impulse: Array  # The Gram matrix of the impulse response of 1 / F, in this pass
    split: Array  # The likeliest point of a change in this round's samples


class Model(NamedTuple):
    fits: fits.Fits
    predictors: predictor.Predictors
    watch: watch.Watch
    search: Search
    memory: memory.Memory
    excitation: excitation.Excitation


class Work(NamedTuple):
    tuning: watch.Tuning
    proposals: Array
    predictor: predictor.Work
    excitation: excitation.Work
    gram: Array  # Scratch, for `split`
    u: Array  # The present sample. A missing input holds its last value.
    y: Array
    plant: Array  # The model's z
    mean: Array  # Its prediction
    expected: Array  # Each output less its innovation, or its prediction if it is missing


def start(degree: int, n_inputs: int, n_outputs: int) -> Model:
    slots = n_outputs + _SEARCH_SLOTS
    all_fits = fits.start(slots, degree, n_inputs, n_outputs)
    predictors = predictor.start(all_fits, slots)
    search = Search(
        counters=np.zeros(ROUNDS + 1, np.int64),
        values=np.zeros(FIRST_SCALE + 1),
        impulse=np.zeros((degree, degree)),
        split=np.zeros(SIGNAL + 1),
    )
    return Model(
        fits=all_fits,
        predictors=predictors,
        watch=watch.start(n_outputs, predictors.terms.shape[1], degree),
        search=search,
        memory=memory.start(n_inputs, n_outputs),
        excitation=excitation.start(n_inputs, n_outputs),
    )


def workspace(model: Model, tuning: watch.Tuning, proposals: Array, delays: Integers) -> Work:
    n_outputs = model.memory.y.shape[1]
    return Work(
        tuning=tuning,
        proposals=proposals,
        predictor=predictor.workspace(model.predictors),
        excitation=excitation.workspace(delays, n_outputs),
        gram=np.zeros_like(model.predictors.gram[0]),
        u=np.zeros(model.fits.n_inputs),
        y=np.zeros(n_outputs),
        plant=np.zeros(n_outputs),
        mean=np.zeros(n_outputs),
        expected=np.zeros(n_outputs),
    )
