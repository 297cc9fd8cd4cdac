"""Leaves a sample of an output out only if no model explains it: neither one fitted without it, nor one with it."""

from dataclasses import replace

import numpy as np

from recursid._arrays import Array
from recursid.identification.fit.trial import Task, Trial
from recursid.identification.screen import suspects as screening
from recursid.identification.screen.suspects import Bad

_ROUNDS = 3  # Of fitting and judging
_FEW = 0.002  # If only this share of the samples comes back, the structure need not be sought again.
_AS_GOOD = 1.2  # In RMS error, by which two searches on nearly the same samples may differ,
_NEGLIGIBLE = 0.002  # and the share of the output's deviation that counts as no error.


def screened(task: Task) -> Trial:
    return _on_appeal(task, _without_unexplained(task))


def _without_unexplained(task: Task) -> Trial:
    trial = task.without(_leaving_enough(task, screening.suspects(task.y)))
    for _ in range(_ROUNDS - 1):
        verdict = _leaving_enough(task, screening.judged(task.y, trial.simulation))
        changed = verdict.any != trial.bad.any
        if not changed.any():
            return replace(trial, bad=verdict)  # It may call a sample frozen that was suspected as a spike.
        slight = changed.mean() <= _FEW and not (verdict.any & changed).any()
        trial = task.without(verdict, trial.fit) if slight else _sought_again(task, verdict, trial)
    return trial


def _sought_again(task: Task, bad: Bad, earlier: Trial) -> Trial:
    """A new search may miss what the earlier one found, and would then blame the samples for its own errors."""
    sought = task.without(bad)
    carried = task.without(bad, earlier.fit)
    errors = [np.std(each.fit.errors[each.fit.problem.known]) for each in (sought, carried)]
    return carried if _AS_GOOD * errors[1] < errors[0] else sought


def _on_appeal(task: Task, trial: Trial) -> Trial:
    """A model that never saw a quiet start or a pulse may contradict it for that reason alone.

    So the samples come back if a model fitted with them explains them, and the others as well as before.
    """
    certain = _leaving_enough(task, screening.certain(task.y))
    final = Bad(certain.values, trial.bad.frozen & screening.unlike_rest(task.y))
    if not (trial.bad.any & ~final.any).any():
        return trial
    appeal = _sought_again(task, final, trial)
    unexplained = screening.judged(task.y, appeal.simulation).any | final.any
    unexplained |= _lone_spike(task, trial.bad.values & ~unexplained)
    upheld = Bad(trial.bad.values & unexplained, trial.bad.frozen & unexplained)
    returning = trial.bad.any & ~upheld.any
    if not returning.any():
        return trial
    if (upheld.any != final.any).any():
        appeal = _sought_again(task, upheld, appeal)
        unexplained = screening.judged(task.y, appeal.simulation).any
    return appeal if as_good(appeal, trial, task.y) and not (unexplained & returning).any() else trial


def _lone_spike(task: Task, spikes: np.ndarray) -> np.ndarray:
    """A model can give one spike after a step parameters of its own. That is no evidence, unless it answers a pulse."""
    spikes = spikes & screening.stands_out(task.y)  # The first sample of a quiet start does not.
    places = screening.stretches(spikes)
    lone = len(places) == 1 and spikes.sum() <= screening.LONGEST_SPIKE
    return spikes & (lone and not any(map(screening.has_pulse, task.u.T)))


def as_good(other: Trial, trial: Trial, y: Array, slack: float = _NEGLIGIBLE) -> bool:
    """Whether the other simulates this trial's samples as well as it does, but for a share of their deviation."""
    rows = trial.problem.known
    own_error = np.std((y - trial.simulation)[rows])
    return bool(np.std((y - other.simulation)[rows]) <= _AS_GOOD * own_error + slack * trial.scale)


def _leaving_enough(task: Task, bad: Bad) -> Bad:
    """Nothing is bad if that would leave no signal to judge it by."""
    rest = task.y[np.isfinite(task.y) & ~bad.any]
    if len(rest) and np.ptp(rest) > 0:
        return bad
    nothing = np.zeros(len(task.y), bool)
    return Bad(nothing, nothing)
