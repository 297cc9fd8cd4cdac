"""Fits all outputs under each reading of the inputs, and takes the reading that they bear out."""

import logging
from dataclasses import replace

import numpy as np

from recursid._arrays import Array
from recursid.identification.candidates.model_set import ModelSet
from recursid.identification.choose.feedback import controlled_inputs
from recursid.identification.choose.samples import fit_sound_samples, simulates_as_well
from recursid.identification.export.output import output_model
from recursid.identification.export.plant import Plant, plant_of
from recursid.identification.fit.output_fit import OutputFit
from recursid.identification.screen import codes
from recursid.identification.screen.screening import Screened

_CLEARLY_BETTER = 25.0  # In twice the log-likelihood: five standard errors of one parameter
_SLACK = 0.1  # Of y's deviation. A fit without the pulses gives each tail a state of its own, and so misses less.


def best_plant(candidates: ModelSet, screened: Screened, task: str = "Finding the model") -> Plant:
    """`task` is logged as progress."""
    candidates = replace(candidates, controlled=controlled_inputs(screened.readings[0], candidates.direct))
    by_reading = []
    for logs in screened.readings:
        fits = []
        for number, log in enumerate(logs, 1):
            logging.getLogger("recursid").info("%s: output %d of %d", task, number, len(logs))
            fits.append(fit_sound_samples(candidates, log))
        by_reading.append(fits)
    chosen = _best_reading(by_reading, screened.y)
    outputs = [output_model(index, fitted) for index, fitted in enumerate(chosen)]
    return plant_of(outputs, chosen[0].log.inputs, screened, candidates.controlled)


def _best_reading(by_reading: list[list[OutputFit]], y: Array) -> list[OutputFit]:
    """The first under which the outputs are simulated as well as under any.

    The first reading leaves out most, so an odd value of an input stays only if the plant has answered it.
    """
    known = [[fitted.signals.known for fitted in fits] for fits in by_reading]
    kept_by_any = np.any(known, axis=0)
    losses = np.full(len(by_reading), np.inf)
    for place, fits in enumerate(by_reading):
        if all(map(_holds_without_far_values, fits, by_reading[0], y.T)):
            losses[place] = sum(map(_simulation_loss, fits, y.T, kept_by_any))
    as_good = losses < losses.min() + _CLEARLY_BETTER
    return by_reading[int(np.argmax(as_good))]


def _simulation_loss(fitted: OutputFit, y: Array, samples: np.ndarray) -> float:
    """-2 log-likelihood under white noise, but for a constant."""
    errors = (y - fitted.simulation)[samples]
    return len(errors) * np.log(errors @ errors + np.finfo(float).tiny)


def _holds_without_far_values(fitted: OutputFit, strictest: OutputFit, y: Array) -> bool:
    """A logger's fill value in both u and y would outweigh all other samples, so the fit must explain those too."""
    added = fitted.signals.known & ~strictest.signals.known
    if not codes.far_values(y)[added].any():
        return True
    return simulates_as_well(fitted, strictest, y, _SLACK)
