"""The other structures that the record supports about as well as the winner. The intervals are widened to hold them."""

from dataclasses import replace

from recursid.identification.fit.estimation import Fit, evaluate, ranked
from recursid.identification.fit.output_fit import OutputFit

_CLOSE = 4.0  # In the BIC, which is odds of 7 to 1
_WORTH_A_LOOK = 40.0  # The same, for a fit that had another noise model or initial state than the winner
_MOST_ALTERNATIVES = 3


def alternatives(chosen: OutputFit) -> list[Fit]:
    winner = chosen.fit
    least_bic = min((fit.bic for fit in chosen.tried), default=0)
    worst_first = sorted(chosen.tried, key=lambda fit: -fit.bic)
    best_of_shape = {}
    for fit in worst_first:
        if fit.bic < least_bic + _WORTH_A_LOOK and _shape(fit) != _shape(winner):
            best_of_shape[_shape(fit)] = fit

    on_equal_terms = []
    for fit in best_of_shape.values():
        structure = replace(fit.structure, noise=winner.structure.noise, start=winner.structure.start)
        on_equal_terms.append(evaluate(winner.signals, structure))
    leading = ranked(on_equal_terms)[:_MOST_ALTERNATIVES]
    return chosen.doubts + [fit for fit in leading if fit.bic < winner.bic + _CLOSE]


def _shape(fit: Fit) -> tuple:
    """The structure of the plant, without the values of its poles."""
    return tuple((group.denominator.degree, numerator) for group, numerator in fit.structure.paths)
