"""When a `replay` is due: each time that a young model's samples have doubled, for as long as all of them are kept."""

from recursid._arrays import Integers
from recursid.kernels.adaptive.memory import LENGTH
from recursid.kernels.adaptive.watch import (
    CHALLENGER_AGE,
    CONFIRMED,
    CONVERGED,
    LATE_REPLAYS,
    NEVER,
    REPLAY_DUE,
    REPLAY_FROM,
    REPLAY_LENGTH,
    RETRIED,
    Watch,
    is_probing,
)
from recursid.kernels.compiler.compilation import helper, inline

FEWEST_PASSES = 2  # A replay always tries two prefilters. One that needs no more has converged.
_GROWTH = 2  # With doubling, all replays together have under twice the samples of the last.

# Found by trial on the studies.
_FIRST_LENGTH = 120  # The samples of the first replay
_LEAD_IN = 60  # Those of them that may come from before an input first moves
_LONG = 480  # A replay of more samples counts as converged, whatever passes it took.
_MOST_LATE_REPLAYS = 3
_AFTER_OVERFLOW = LENGTH // 2  # The most samples that are replayed after an overflow


@helper
def update(watch: Watch, samples: int, excited: bool) -> None:
    """Set `REPLAY_DUE`, after `samples` in all. A replay waits while a change may be under way."""
    counters = watch.counters
    if not excited and counters[REPLAY_LENGTH] != NEVER:
        counters[REPLAY_FROM] = max(samples - _LEAD_IN, 0)
    length = samples - counters[REPLAY_FROM]
    needed = max(counters[REPLAY_LENGTH], _FIRST_LENGTH)
    may_be_changing = counters[CONFIRMED] and is_probing(watch)
    counters[REPLAY_DUE] = needed <= length <= LENGTH and not may_be_changing


@inline
def after_replay(watch: Watch, samples: int, passes: int) -> None:
    counters = watch.counters
    length = samples - counters[REPLAY_FROM]
    converged = passes == FEWEST_PASSES
    counters[CONVERGED] = converged or length > _LONG
    if not counters[CONVERGED]:
        counters[CONFIRMED] = False
    if counters[REPLAY_LENGTH] != 0:  # This was a regular replay, so the model may have a retry again.
        counters[RETRIED] = False
    counters[REPLAY_DUE] = False
    if converged and length > _LONG and counters[CONFIRMED]:
        counters[REPLAY_LENGTH] = NEVER
    else:
        counters[REPLAY_LENGTH] = _GROWTH * length


@inline
def after_overflow(watch: Watch, sample: int) -> None:
    counters = watch.counters
    counters[REPLAY_FROM] = max(counters[REPLAY_FROM], sample - _AFTER_OVERFLOW)
    counters[REPLAY_LENGTH] = 0


@inline
def grant_late_replay(watch: Watch, sample: int) -> None:
    """For a model that was never confirmed, and whose replay is overdue. It gets the samples that are still kept."""
    counters = watch.counters
    overdue = sample - counters[REPLAY_FROM] >= counters[REPLAY_LENGTH]
    surprise_is_kept = counters[CHALLENGER_AGE] < LENGTH
    if overdue and surprise_is_kept and counters[LATE_REPLAYS] < _MOST_LATE_REPLAYS:
        counters[REPLAY_FROM] = max(counters[REPLAY_FROM], sample + 1 - LENGTH)
        counters[REPLAY_LENGTH] = 0
        counters[LATE_REPLAYS] += 1


@inline
def stop(counters: Integers) -> None:
    """No further replay, and no wait for one."""
    counters[REPLAY_LENGTH] = NEVER
    counters[CONVERGED] = True
    counters[RETRIED] = True
