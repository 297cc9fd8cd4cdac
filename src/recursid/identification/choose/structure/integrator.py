"""Whether a pole that the record cannot tell from 1 is an integrator."""

import numpy as np

from recursid.identification.candidates.variants import with_integrator
from recursid.identification.choose.structure.dead_time import choose_numerators
from recursid.identification.choose.structure.state import Search
from recursid.identification.fit.estimation import Fit, optimise
from recursid.identification.fit.regressors import input_regressors
from recursid.identification.fit.structure import Start, consecutive_slices

_LEAST_EFFECT = 0.2  # Of y's deviation. An integrator that explains less would only stand for a drift.


def choose_integrator(search: Search, fit: Fit, index: int) -> Fit:
    signals = fit.signals
    group = with_integrator(fit.structure.groups[index], signals.samples)
    if group is None:
        return fit
    integrating = optimise(signals, fit.structure.with_group(index, group), index)
    integrating = choose_numerators(search, integrating, index)
    if _integrated_effect(integrating, index) < _LEAST_EFFECT:
        return fit

    # An integrator needs a parameter for its slope, which a lag that starts at rest does without. It gets that free.
    allowance = np.log(signals.n_known) if fit.structure.start == Start.AT_REST else 0.0
    return integrating if integrating.bic < fit.bic + allowance else fit


def _integrated_effect(fit: Fit, index: int) -> float:
    """The deviation of what the group integrates. That is each numerator's first term, as the rest are differences."""
    group = fit.structure.groups[index]
    slices = consecutive_slices(numerator.terms for numerator in group.numerators)
    first_terms = [each.start for each in slices]
    coefficients = fit.coefficients[fit.structure.group_slices[index]]
    rows = input_regressors(fit.signals, group)
    return float(np.std(coefficients[first_terms] @ rows[first_terms]))
