"""Which samples of an output are left out. A sample is bad only if no model explains it.

1. The suspects are left out of a fit. Those that its simulation explains come back, and others that it cannot go.
2. A model that never saw a quiet start or a pulse may contradict it for that reason alone. So the samples that are
   still out come back too, if a model fitted with them explains them, and the other samples as well as before.
"""

from dataclasses import replace

import numpy as np

from recursid._arrays import Array
from recursid.data.stretches import stretches
from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.choose.output import fit_output, refitted
from recursid.identification.fit.output_fit import OutputFit
from recursid.identification.screen import frozen, outputs, spikes
from recursid.identification.screen.outputs import Bad
from recursid.identification.screen.screening import OutputLog

_MOST_REFITS = 2  # In step 1
_SAME_MODEL = 0.02  # Of y's deviation. Two simulations that differ less need no new search.
_AS_GOOD = 1.2  # The factor in RMS error by which two searches on nearly the same samples may differ
_NEGLIGIBLE = 0.002  # The share of y's deviation that counts as no error


def fit_sound_samples(candidates: ModelSet, log: OutputLog) -> OutputFit:
    """Brief searches decide on the samples. If they change the model, it is then sought again in full."""
    first = fit_output(candidates, log, outputs.leaving_a_signal(log.y, log.suspects))
    last = _with_explained(candidates, _without_unexplained(first))
    if not (first.bad.any ^ last.bad.any).any():
        return last
    if np.std((last.simulation - first.simulation)[last.signals.known]) < _SAME_MODEL * last.scaling.scale:
        return refitted(first, last.bad)
    return fit_output(candidates, log, last.bad, last.fit.structure)


def simulates_as_well(other: OutputFit, own: OutputFit, y: Array, slack: float = _NEGLIGIBLE) -> bool:
    """On the samples that `own` was fitted to, but for a `slack` in units of their deviation."""
    known = own.signals.known
    own_error = np.std((y - own.simulation)[known])
    other_error = np.std((y - other.simulation)[known])
    return bool(other_error <= _AS_GOOD * own_error + slack * own.scaling.scale)


def _without_unexplained(current: OutputFit) -> OutputFit:
    """Step 1."""
    log = current.log
    for _ in range(_MOST_REFITS):
        bad = outputs.leaving_a_signal(log.y, outputs.unexplained(log.y, current.simulation))
        if (bad.any == current.bad.any).all():
            return replace(current, bad=bad)  # A suspected spike may have turned out to be frozen.
        current = refitted(current, bad)
    return current


def _with_explained(candidates: ModelSet, without: OutputFit) -> OutputFit:
    """Step 2."""
    log = without.log
    beyond_doubt = _beyond_doubt(without)
    if not (without.bad.any & ~beyond_doubt.any).any():
        return without

    with_them = refitted(without, beyond_doubt, candidates)
    unexplained = outputs.unexplained(log.y, with_them.simulation).any | beyond_doubt.any
    unexplained |= _lone_spike(log, without.bad.values & ~unexplained)
    still_bad = Bad(without.bad.values & unexplained, without.bad.frozen & unexplained)
    returning = without.bad.any & ~still_bad.any
    if not returning.any():
        return without

    if (still_bad.any != beyond_doubt.any).any():
        with_them = refitted(with_them, still_bad, candidates)
        unexplained = outputs.unexplained(log.y, with_them.simulation).any
    if (unexplained & returning).any() or not simulates_as_well(with_them, without, log.y):
        return without
    return with_them


def _beyond_doubt(fitted: OutputFit) -> Bad:
    """What stays out even if a model could be bent to explain it."""
    log = fitted.log
    codes = outputs.leaving_a_signal(log.y, outputs.certain(log.y)).values
    return Bad(codes, fitted.bad.frozen & frozen.unlike_rest(log.y))


def _lone_spike(log: OutputLog, explained: np.ndarray) -> np.ndarray:
    """A model can give one spike after a step parameters of its own. That is no evidence, unless it answers a pulse."""
    explained = explained & (spikes.heights(log.y) > 0)  # The first sample of a quiet start does not stand out.
    is_lone = len(stretches(explained)) == 1 and explained.sum() <= spikes.LONGEST_SPIKE
    if is_lone and not any(spikes.has_pulse(u) for u in log.inputs.u.T):
        return explained
    return np.zeros_like(explained)
