"""The order of the noise model: it rises until the prediction errors are white, and the BIC picks among them."""

from dataclasses import replace

from recursid.identification.candidates.noise import FIRST_ORDER_NOISE, higher_order_noise
from recursid.identification.choose.structure.whiteness import has_white_errors
from recursid.identification.fit.estimation import Fit, best_of, evaluate, optimise
from recursid.identification.fit.structure import WHITE, NoiseModel, Structure

_HIGHEST_ORDER = 3
_LONG = 10_000  # Samples. A longer record that is also costly to fit gets no more than the first order.


def choose_noise(
    fit: Fit, index: int | None = None, may_be_white: bool = True, highest_order: int = _HIGHEST_ORDER
) -> Fit:
    """The poles of group `index` adapt to each noise model, or else those of all groups."""
    signals = fit.signals
    if signals.is_costly and signals.samples > _LONG:
        highest_order = 1

    def with_noise(start: Fit, noise: NoiseModel) -> Fit:
        return optimise(signals, replace(start.structure, noise=noise), index)

    fits = [with_noise(fit, fit.structure.noise)]
    if may_be_white:
        fits.append(with_noise(fit, WHITE))
    if fit.structure.noise.order > 1:
        fits.append(optimise(signals, with_first_order_noise(fit), index))
    while not has_white_errors(fit) and fit.structure.noise.order < highest_order:
        fit = best_of([with_noise(fit, noise) for noise in higher_order_noise(fit.structure.noise)])
        fits.append(fit)
    return best_of(fits)


def with_first_order_noise(fit: Fit) -> Structure:
    """The fit's structure, with the candidate of first order that describes its residual best."""
    residual = replace(fit.signals, y=fit.residual)

    def loss(noise: NoiseModel) -> float:
        return evaluate(residual, Structure((), noise, fit.structure.start)).loss

    return replace(fit.structure, noise=min(FIRST_ORDER_NOISE, key=loss))
