"""When a refit is due, and which samples it gets.

Refits begin at the start, when an input first moves, and after each change. They come at growing intervals until they
no longer find anything better, or until the samples no longer fit into the memory.
"""

import numpy as np

from recursid.kernels.adaptive.model import excitation, memory
from recursid.kernels.adaptive.model.arrays import (
    DEVIATION,
    END,
    FIRST,
    FIRST_SCALE,
    IDLE,
    OF_OUTPUT,
    ROUND_IMPROVED,
    STAGE,
    TRIAL,
    Model,
    Work,
)
from recursid.kernels.adaptive.model.fits import FIRST_INPUT, NOISE
from recursid.kernels.adaptive.model.memory import LENGTH
from recursid.kernels.adaptive.model.predictor import FARTHEST, REACH
from recursid.kernels.adaptive.model.watch import (
    CONFIRMED,
    DISPUTED,
    FITTED,
    FRUITLESS,
    LEAST_VARIANCE,
    LEAST_WAIT,
    NEVER,
    NEXT_REFIT,
    NONE,
    PLANT_FROM,
    PROBING,
    UNDECIDED,
    YOUNG_FROM,
    Watch,
    floor_variance,
    is_probing,
)
from recursid.kernels.compiler.compilation import helper, inline
from recursid.kernels.numerics import spans

WINDOW = 3 * LENGTH // 4  # The most samples of a round. The rest of the memory takes those that come meanwhile.

# Found by trial on the studies.
_LONG = 480  # The samples from which a confirmed model may be left as it is


@helper
def start_over(watch: Watch, c: int, first: int, now: int) -> None:
    """The plant is a new one from sample `first` on."""
    watch.counters[c, PLANT_FROM] = first
    watch.counters[c, YOUNG_FROM] = first
    watch.counters[c, NEXT_REFIT] = now
    watch.counters[c, UNDECIDED] = False
    watch.counters[c, FRUITLESS] = 0


@inline
def note_inputs(watch: Watch, inputs: spans.Span, now: int) -> None:
    """An input that moves for the first time makes every model young again."""
    moved = 0
    for i in range(len(inputs.lowest)):
        moved += spans.width(inputs, i) > 0
    if moved == watch.moved[0]:
        return
    watch.moved[0] = moved
    for c in range(len(watch.counters)):
        watch.counters[c, CONFIRMED] = False
        watch.counters[c, FRUITLESS] = 0
        watch.counters[c, YOUNG_FROM] = now
        watch.counters[c, NEXT_REFIT] = now + LEAST_WAIT


@inline
def after_surprise(watch: Watch, work: Work, c: int, now: int) -> None:
    """A model that was never confirmed is more likely wrong than loaded, so it gets a refit soon."""
    counters = watch.counters[c]
    if counters[CONFIRMED]:
        return
    if counters[NEXT_REFIT] == NEVER:
        counters[YOUNG_FROM] = now
    counters[FRUITLESS] = 0
    samples = min(now - counters[PLANT_FROM], WINDOW)
    counters[NEXT_REFIT] = min(counters[NEXT_REFIT], now + int(work.tuning.hurry * samples))


@inline
def after_round(model: Model, work: Work, c: int) -> None:
    counters = model.watch.counters[c]
    improved = model.search.counters[ROUND_IMPROVED]
    counters[FRUITLESS] = 0 if improved else counters[FRUITLESS] + 1
    has_looked_back = work.tuning.splits > 0  # Only an ablation does not.
    counters[UNDECIDED] = counters[DISPUTED] != NONE and not (improved or has_looked_back)
    counters[DISPUTED] = NONE
    _plan_next(model, work, c)


@helper
def _plan_next(model: Model, work: Work, c: int) -> None:
    """From the end of this round. The wait grows with each further round that finds nothing better."""
    counters = model.watch.counters[c]
    end = model.search.counters[END]
    age = end - counters[YOUNG_FROM]
    fruitless = counters[FRUITLESS]
    is_settled = fruitless > 0 and counters[CONFIRMED]
    if age >= WINDOW or (age > _LONG and is_settled):
        counters[NEXT_REFIT] = NEVER
        return
    share = min(work.tuning.wait * work.tuning.backoff ** max(fruitless - 1, 0), 1.0)
    counters[NEXT_REFIT] = min(end + max(int(share * age), LEAST_WAIT), counters[YOUNG_FROM] + WINDOW)


@inline
def is_out_of_time(model: Model, work: Work, now: int) -> bool:
    """Whether the round's first sample might be overwritten before one more proposal is through."""
    longest_proposal = (work.tuning.passes + 1) * (LENGTH // work.tuning.effort + 1)
    return now + longest_proposal > model.search.counters[FIRST] + LENGTH


@helper
def prepare_round(model: Model, work: Work, inputs: spans.Span, now: int) -> bool:
    """Set up the round of the output that is most overdue, if any is. A refit waits while a change may be under way."""
    watch = model.watch
    c = -1
    due = now + 1
    for each in range(len(watch.counters)):
        own = watch.counters[each, NEXT_REFIT]
        if watch.counters[each, CONFIRMED] and is_probing(watch, each):
            own += PROBING
        if own < due:
            c = each
            due = own
    if c < 0 or model.search.counters[STAGE] != IDLE:
        return False

    first = _first_measured(model, c, max(watch.counters[c, PLANT_FROM], now - WINDOW), now)
    counters = model.search.counters
    counters[OF_OUTPUT] = c
    counters[FIRST] = first
    counters[END] = now
    _plan_next(model, work, c)  # In case this one is not seen through
    is_possible = first < now and (not watch.counters[c, FITTED] or _inputs_move(model, inputs, first, now))
    if not is_possible:
        watch.counters[c, UNDECIDED] = True
        watch.counters[c, DISPUTED] = NONE
    return is_possible


@inline
def _inputs_move(model: Model, inputs: spans.Span, first: int, end: int) -> bool:
    """A refit would lose what the model knows of an input that has since stood still, or been steered."""
    for i in range(model.fits.n_inputs):
        if excitation.covered(model.memory, i, first, end) < excitation.MOVED * spans.width(inputs, i):
            return False
        if model.excitation.steered[i] and 0 < model.excitation.until[i] < first:
            return False
    return True


@helper
def _first_measured(model: Model, c: int, first: int, end: int) -> int:
    while first < end and np.isnan(model.memory.y[first % LENGTH, c]):
        first += 1
    return first


@helper
def measure(model: Model, work: Work) -> None:
    """The origin of each signal, and the sizes that each pass of the round begins with."""
    counters = model.search.counters
    c = counters[OF_OUTPUT]
    end = counters[END]
    first = _first_measured(model, c, counters[FIRST], end)  # The first value may have been dropped as a spike.
    counters[FIRST] = first
    stored = model.memory
    origin = model.predictors.origin[TRIAL]
    origin[NOISE] = stored.y[first % LENGTH, c]
    for i in range(model.fits.n_inputs):
        origin[FIRST_INPUT + i] = stored.u[first % LENGTH, i]
    for b in range(stored.expected.shape[1]):
        origin[model.fits.first_output + 2 * b] = stored.expected[first % LENGTH, b]

    variance, of_steps = memory.variances(stored, c, first, end)
    variance = max(variance, LEAST_VARIANCE)
    values = model.search.values
    values[DEVIATION] = np.sqrt(variance)
    values[FIRST_SCALE] = of_steps / 2 + floor_variance(work.tuning, values[DEVIATION])
    model.predictors.sums[TRIAL, REACH] = FARTHEST * values[DEVIATION]
