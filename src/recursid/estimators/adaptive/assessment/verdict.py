"""Decides whether the model can be trusted, and says why not."""

from typing import NamedTuple

import numpy as np

from recursid._arrays import Array, Integers
from recursid.core.results import Assessment
from recursid.estimators.adaptive.assessment import figures, history
from recursid.estimators.adaptive.assessment.figures import Paths
from recursid.estimators.adaptive.assessment.second_opinion import CHANCE, Opinion, second_opinion
from recursid.kernels.adaptive.model.excitation import BLOCK, MOVED
from recursid.kernels.adaptive.model.memory import LENGTH
from recursid.kernels.adaptive.model.predictor import LEARNT
from recursid.kernels.adaptive.model.watch import CONFIRMED, FITTED, LEVEL, PLANT_FROM
from recursid.kernels.adaptive.state import State
from recursid.models.paths.entry import path_entry
from recursid.models.paths.response import Response

# Shares of the step response. Found by trial on the wild study, on seeds that it does not report.
_MOST_DEVIATION = 0.035  # Of the model in its own form
_MOST_RICHER_DEVIATION = 0.2  # Of the richer model
_MOST_SHIFT = 0.15  # From the model to the richer one, beyond chance
_MOST_SLOW_SHIFT = 0.05  # The same over a longer time
_MOST_CURVATURE = 0.02  # Of the response to the stored inputs
_IF_CONFIRMED = 2.5  # The factor on all those limits once later samples have agreed with the model
_MOST_GAIN_DOUBT = 0.25  # Confirmed or not, since a very slow pole hardly shows in the later samples
_LEAST_DOUBT = 0.005  # No interval is narrower, since no fit chases what lies under its floor.

_LONGER = 1 / 6  # The share of the samples over which a quick model's step response is judged as well
_CLEAR = 3.0  # In deviations: the shift that is put down to chance
_HIGH_PASS = 0.5  # The inverse of a PI controller has less gain at rest than this share of its direct term.
_EXACT = 1e-3  # That of a P controller has no dynamics to show it, but leaves less than this share of y as noise.
_IDLE = 0.1  # An input whose effect is under this share of another's may have none.
_NOT_KNOWN = Opinion(0.0, np.inf, 0.0)


class _Names(NamedTuple):
    inputs: list[str]
    outputs: list[str]


@np.errstate(all="ignore")  # A model that is far off may overflow, and is then not trusted.
def assess(state: State, delays: Integers, sample_time: float) -> Assessment:
    names = _Names(_numbered("u", len(delays)), _numbered("y", len(state.model.watch.counters)))
    seen = state.quick.lags.inputs
    sizes = np.maximum(seen.highest - seen.lowest, 0)
    warnings = [f"Too little excitation: {names.inputs[i]} has never moved." for i in np.flatnonzero(sizes == 0)]
    warnings += history.of_excitation(state, names.inputs)
    entries = []
    for c, output in enumerate(names.outputs):
        if not state.model.watch.counters[c, FITTED]:
            warnings.append(f"Too few samples: there is no model of {output} yet.")
            continue
        warnings += history.of_change(state, c, output) + history.of_silence(state, c, output)
        if len(sizes) == 0 and not history.has_been_confirmed(state, c):  # A time series has no step response to judge.
            warnings.append(f"Too few samples: later ones have not yet confirmed the model of {output}.")
        if not sizes.any():
            continue
        responses, found = _assess_output(state, c, delays, sizes, names)
        warnings += found
        entries += [path_entry(each, sample_time, names.inputs[each.input], output) for each in responses]
    return Assessment(not warnings, warnings, entries)


def _numbered(letter: str, count: int) -> list[str]:
    return [letter] if count == 1 else [f"{letter}{number + 1}" for number in range(count)]


def _assess_output(
    state: State, c: int, delays: Integers, sizes: Array, names: _Names
) -> tuple[list[Response], list[str]]:
    samples = int(state.model.predictors.counters[c, LEARNT])
    paths = figures.paths_to(state.model, c, delays, samples)
    horizon = figures.horizon(paths.responses, sizes, samples)
    opinion = _opinion(state, c, horizon, sizes, with_curves=True)
    slow_misfit = _slow_misfit(state, c, horizon, sizes, samples)
    misfit = opinion.shift_beyond(_CLEAR)
    deviation = _own_deviation(paths, sizes, horizon, opinion)
    leeway = _IF_CONFIRMED if state.model.watch.counters[c, CONFIRMED] else 1.0
    doubt = min(np.hypot(opinion.shift, opinion.deviation), 1.0) + opinion.curvature + slow_misfit
    figures.set_intervals(paths, max(doubt, _LEAST_DOUBT), sizes, horizon, state.model.fits.prefilters.shape[1])

    output = names.outputs[c]
    has_misfit = misfit > leeway * _MOST_SHIFT or slow_misfit > leeway * _MOST_SLOW_SHIFT
    is_gain_settled = figures.gain_doubt(paths.responses, sizes, horizon) < _MOST_GAIN_DOUBT
    warnings = []
    if inverted := _inverted_inputs(state, c, paths, sizes):
        warnings.append(
            f"Feedback without set-point changes: the model from {names.inputs[inverted[0]]} to {output} looks like "
            "the inverse of a controller. Move the set point. If there is no controller, give direct=True."
        )
    elif not (deviation < leeway * _MOST_DEVIATION and opinion.deviation < leeway * _MOST_RICHER_DEVIATION):
        warnings.append(
            f"Too little excitation: the samples do not settle the step response of {output}. "
            "Move the inputs further, or for longer. In a loop, feedback without set-point changes has this effect."
        )
    elif not is_gain_settled and not has_misfit:  # A misfit widens the gain's interval, and has its own warning.
        warnings.append(
            f"Too little excitation: the samples do not settle the gain of {output}. "
            "Hold the inputs for longer. If a load wanders, try a lower degree."
        )
    if has_misfit:
        percent = 100 * max(misfit, slow_misfit)
        warnings.append(
            f"A misfit: further lags would change the step response of {output} by {percent:.0f} %. "
            "The degree may be too low, the delay wrong, or a load may have stepped."
        )
    if opinion.curvature > leeway * _MOST_CURVATURE:
        warnings.append(
            f"A misfit: the gain to {output} depends on the level or the direction of an input. "
            "The actuator or the plant is not linear."
        )
    return paths.responses, warnings


def _own_deviation(paths: Paths, sizes: Array, horizon: int, opinion: Opinion) -> float:
    """A pole that a zero all but cancels inflates it. The richer model has all the model's terms, and so bounds it."""
    deviation = figures.step_deviation(paths, sizes, horizon)
    return min(deviation, 2 * opinion.deviation) if opinion.deviation > 0 else deviation


def _opinion(state: State, c: int, horizon: int, sizes: Array, with_curves: bool) -> Opinion:
    """An old model knows more than the stored samples hold. They count only if they are like its earlier ones."""
    model = state.model
    u, y, end = _telling_samples(state, c)
    age = end - model.watch.counters[c, PLANT_FROM]
    rows = np.arange(max(end - min(age, LENGTH), 0), end) % LENGTH
    u = u[rows]
    is_old = age > len(rows)
    if is_old and (len(rows) == 0 or (np.ptp(u, axis=0) < MOVED * sizes).any()):
        return Opinion(0.0, 0.0, 0.0)
    opinion = second_opinion(model, c, u, y[rows], horizon, state.quick.direct, with_curves)
    if opinion is None or not np.isfinite(opinion).all():
        return Opinion(0.0, 0.0, 0.0) if is_old else _NOT_KNOWN
    if not is_old:
        return opinion
    return Opinion(opinion.shift_beyond(CHANCE), opinion.deviation * np.sqrt(len(rows) / age), opinion.curvature)


def _telling_samples(state: State, c: int) -> tuple[Array, Array, int]:
    """The rings of u and y, and the sample at which they end. After a long rest, they are those from before it."""
    model = state.model
    kept = model.excitation
    now = state.sample[0]
    is_stale = (now - kept.until > LENGTH - BLOCK).any()
    if is_stale and kept.kept_until[0] > model.watch.counters[c, PLANT_FROM] + BLOCK:
        return kept.u, kept.y, kept.kept_until[0]
    return model.memory.u, model.memory.y, now


def _slow_misfit(state: State, c: int, horizon: int, sizes: Array, samples: int) -> float:
    """A quick model may lack a much slower lag, and put that down to a load. Only clear evidence counts."""
    longer = int(_LONGER * min(samples, LENGTH))
    if longer < 2 * horizon:
        return 0.0
    return _opinion(state, c, longer, sizes, with_curves=False).shift_beyond(_CLEAR)


def _inverted_inputs(state: State, c: int, paths: Paths, sizes: Array) -> list[int]:
    """At a fixed set point nothing shows that a direct term is the controller's, and the model learns its inverse."""
    peaks = sizes * [np.abs(each.system.step(figures.SHORTEST)).max() for each in paths.responses]
    watch = state.model.watch
    noise = np.sqrt(state.model.predictors.errors[c, watch.counters[c, LEVEL]])
    is_exact = noise < _EXACT * watch.deviation[c]
    found = []
    for i, response in enumerate(paths.responses):
        is_open = state.feedback.undecided[i] and state.quick.direct[i]
        direct = abs(response.system.D)
        is_dominant = sizes[i] * direct > max(_HIGH_PASS * peaks[i], _IDLE * peaks.max(), noise)
        is_high_pass = abs(response.system.at(np.ones(1))[0]) < _HIGH_PASS * direct
        if is_open and is_dominant and (is_high_pass or is_exact):
            found.append(i)
    return found
