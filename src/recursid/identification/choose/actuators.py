"""Whether an input has a nonlinear actuator. The search gets help in finding one, and held-out rows must confirm it."""

from dataclasses import replace

from recursid.identification.candidates.actuators import other_actuators, with_friction_and_lag
from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.candidates.noise import with_first_order_noise
from recursid.identification.choose.held_out import PAYS, HeldOut, differ
from recursid.identification.choose.search import Search
from recursid.identification.fit.estimation import Fit, best_of
from recursid.identification.fit.optimiser import optimise

_MOSTLY_EXPLAINED = 0.5  # The share of a simulator's error variance that an actuator may leave, to be a start

# Gains in the loss
_HOPEFUL = 10.0  # On the fitted rows, for a search of its own
_CLEAR = 25.0  # On held-out rows: five standard errors of one parameter


def starts_with_actuator(candidates: ModelSet, plain: Fit) -> list[Fit]:
    """The simulator with an actuator, if that takes away most of its error. A load can too, so it is only a start."""
    search = Search(replace(candidates, has_noise_model=False), plain.signals)
    fit = search.descend(plain, (other_actuators,))
    return [fit] if fit.structure.has_actuator and fit.variance < _MOSTLY_EXPLAINED * plain.variance else []


def with_actuator_if_confirmed(search: Search, best: Fit, held_out: HeldOut) -> Fit:
    """From the best fit of that search. If an actuator is not confirmed, the search goes on without any."""
    best = _with_likeliest_actuator(search, best)
    if not best.structure.has_actuator:
        return best

    linear = optimise(search.signals, best.structure.without_actuators())
    if _is_confirmed(held_out, best, linear):
        return best
    search.candidates = replace(search.candidates, has_actuators=False)
    search.tried = [linear, *(fit for fit in search.tried if not fit.structure.has_actuator)]
    return search.descend(best_of(search.tried))


def _with_likeliest_actuator(search: Search, best: Fit) -> Fit:
    """An actuator may pay only once the rest of the model has made room for it."""
    others = [] if best.structure.has_actuator else [fit for fit in search.tried if fit.structure.has_actuator]
    if best.structure.noise.order:  # Friction that is missed leaves errors that are not white.
        others += _fits_with_friction(search, best)
    hopeful = [fit for fit in others if fit.loss < best.loss - _HOPEFUL]
    if not hopeful:
        return best
    return best_of([best, search.descend(search.settled(best_of(hopeful).structure))])


def _fits_with_friction(search: Search, best: Fit) -> list[Fit]:
    fits = []
    for index in range(len(best.structure.groups)):
        for structure in with_friction_and_lag(search.candidates, best, index):
            if admitted := search.candidates.admitted(search.signals, structure):
                simulator = optimise(search.signals, admitted, [index])
                fits.append(optimise(search.signals, with_first_order_noise(simulator), [index]))
    return fits


def _is_confirmed(held_out: HeldOut, fit: Fit, linear: Fit) -> bool:
    """A large load hides its share of the errors. It then suffices that it matters, and clearly lowers them."""
    if any(path.actuator.turns_back for _, path in fit.structure.paths):  # It follows a load, or noise on the input.
        return False
    comparison = held_out.compare(fit, linear)
    if min(comparison.simulation, comparison.prediction) < PAYS:
        return True
    return differ(fit, linear) and comparison.evidence > _CLEAR and comparison.usual_block < 1
