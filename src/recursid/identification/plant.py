"""The batch model of a record, and what there is to say against it."""

from dataclasses import dataclass, field, replace

import numpy as np

from recursid._arrays import Array, Integers
from recursid.data import screening
from recursid.data.record import Record
from recursid.estimators.adaptive import AdaptiveARMAX
from recursid.identification.diagnosis.finding import Finding
from recursid.identification.diagnosis.of_fit import of_bad_samples, of_changes, of_fit, of_gains
from recursid.identification.diagnosis.of_inputs import of_inputs
from recursid.identification.fit.export import joined
from recursid.identification.fit.gains import gains_by_part
from recursid.identification.fit.output import Output, fit_output
from recursid.identification.responses import Response
from recursid.models.forms import ARMAX

_MOST_STRETCHES = 30
_LEAST_AFTER_CHANGE = 100  # samples
_SLIGHT = 0.03  # Of an output's deviation. If one model simulates every part to this, nothing changed that matters.


@dataclass(eq=False)
class Plant:
    model: ARMAX
    outputs: list[Output]
    u: Array  # As it was fitted: without codes, and held across gaps
    bad_inputs: np.ndarray
    first_fitted: int = 0
    changes: list[int] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def responses(self) -> list[Response]:
        """One for each output and input, in that order. An input without effect has a numerator of zero."""
        found = {(each.output, each.input): each for output in self.outputs for each in output.responses}
        pairs = np.ndindex(len(self.outputs), self.u.shape[1])
        return [found.get((c, i)) or Response(i, c, np.zeros(1), np.zeros(0, complex)) for c, i in pairs]

    @property
    def poles(self) -> np.ndarray:
        """Of each output, once for the inputs that share them."""
        distinct = {(each.output, each.poles.tobytes()): each.poles for each in self.responses}
        return np.concatenate(list(distinct.values()))

    @property
    def simulation(self) -> Array:
        return np.column_stack([output.simulation for output in self.outputs])

    @property
    def bad(self) -> np.ndarray:
        return np.column_stack([output.bad.any for output in self.outputs])


def inputs_of(record: Record) -> tuple[Array, np.ndarray, Integers]:
    """u without codes and gaps, where it had codes, and the stretches. A gap that hides a move starts a new one."""
    bad = np.column_stack([screening.codes(each, False) for each in record.u.T])
    u, samples, hidden = np.where(bad, np.nan, record.u), np.arange(len(record.u)), []
    for channel in u.T:
        known = np.isfinite(channel)
        if not known.any():
            channel[:] = 0
            continue
        channel[:] = channel[np.maximum.accumulate(np.where(known, samples, np.argmax(known)))]
        span = np.ptp(channel) or 1.0
        for first, last in screening.stretches(~known):
            if first and last + 1 < len(u) and last - first >= 2:
                hidden.append(((last - first) * (abs(channel[last + 1] - channel[last]) / span + 0.01), last + 1))
        hidden += _between_rows(record, channel)
    breaks = [sample for size, sample in sorted(hidden, reverse=True)[:_MOST_STRETCHES] if size > 0.5]
    return u, bad, np.unique([0, *breaks, *record.run_starts, len(u)])


def _between_rows(record: Record, source: Array) -> list[tuple[float, int]]:
    """Where rows are slower than the grid, a held input moves later than it did. That counts as a gap, if other
    moves are left to show the dead time."""
    if record.measured is None:
        return []
    jumps, found = np.abs(np.diff(source, prepend=source[0])) / (np.ptp(source) or 1.0), []
    for first, last in screening.stretches(np.isfinite(record.measured).sum(axis=1) == 0):
        if first < last < len(source) - 1 and jumps[last + 1] and (record.y[first] != record.y[last]).any():
            found.append(((last + 1 - first) * jumps[last + 1], last + 1))
    jumps[[sample for _, sample in found]] = 0
    return found if jumps.max() > 0.1 else []


def moves(record: Record) -> bool:
    return record.u.shape[1] > 0 and bool(np.ptp(inputs_of(record)[0], axis=0).any())


def fit_plant(record: Record, order: int | None, delays: list[int] | None, first: int = 0) -> Plant:
    """Of the samples from `first` on."""
    u, bad_inputs, edges = inputs_of(record)
    missing, usable = (np.isnan(record.u) | bad_inputs).sum(axis=1) > 0, np.arange(len(u)) >= first
    longest_held = 2 if missing.mean() < 0.5 else len(u) / 10  # An input that is mostly missing is just logged slowly.
    for begin, last in screening.stretches(missing) if missing.mean() < 0.9 else ():
        usable[begin : last + 1] &= last - begin < longest_held
    edges = np.unique([*edges, first])
    measured = np.where(np.isnan(record.seen), np.nan, record.y)  # A value between two others says nothing new.
    outputs = [fit_output(u, y, c, edges, usable, order, delays) for c, y in enumerate(measured.T)]
    return Plant(joined(outputs, u, record.y, record.sample_time), outputs, u, bad_inputs, first)


def find_plant(record: Record, order: int | None = None, delays: list[int] | None = None) -> Plant:
    """If the plant has changed within the record, the model is of the samples since."""
    plant = fit_plant(record, order, delays)
    gains = [gains_by_part(output) for output in plant.outputs]
    findings = of_bad_samples(record, plant.bad_inputs, plant.outputs)
    findings += of_inputs(replace(record, u=plant.u, y=np.where(plant.bad, np.nan, record.y)))
    suspect = any(each.suspect for each in gains) and not record.run_starts
    changes = _changes(record, plant) if suspect else []
    if changes:
        after = slice(changes[-1], None)
        enough = np.isfinite(record.seen[after]).sum(axis=0).min() >= _LEAST_AFTER_CHANGE
        if enough and (np.ptp(plant.u[after], axis=0) >= 0.2 * np.ptp(plant.u, axis=0)).all():
            plant = fit_plant(record, order, delays, changes[-1])
        findings.append(of_changes(changes, plant.first_fitted))
    else:
        findings += of_gains(record, gains)
    findings += of_fit(record, plant.u, plant.outputs)
    return replace(plant, changes=changes, findings=findings)


def _changes(record: Record, plant: Plant) -> list[int]:
    degree = min(max(len(each.poles) for each in plant.responses), 4)
    tracker = AdaptiveARMAX(max(degree, 2), plant.u.shape[1], len(plant.outputs), delay=plant.model.delay)
    tracker.run(plant.u, np.where(plant.bad, np.nan, record.y))
    changes = tracker.changes
    errors = np.where(np.column_stack([each.used for each in plant.outputs]), record.y - plant.simulation, np.nan)
    spreads = [np.ma.masked_invalid(part).std(axis=0).filled(0) for part in np.split(errors, changes)]
    return changes if (np.array(spreads) > _SLIGHT * np.array([each.scale for each in plant.outputs])).any() else []
