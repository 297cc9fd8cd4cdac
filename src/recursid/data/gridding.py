"""Experiments onto even grids of one period."""

from dataclasses import dataclass, replace

import numpy as np

from recursid._arrays import Array
from recursid.data import resampling
from recursid.data.clock import Clock
from recursid.data.experiments import Experiment, Rows
from recursid.data.resampling import Signal
from recursid.data.timing import MOST_SAMPLES, MOST_VALUES, Even, as_even, period_for

_SAME = 0.01  # Periods that differ by less are one.
_SPARSE, _SPARSE_IF_EVEN = 0.1, 0.5  # The share of empty cells from which a column has a rate of its own


@dataclass(frozen=True)
class Gridded:
    stamps: Array
    values: Array  # [u, y]
    measured: Array | None = None


def gridded(
    experiments: list[Experiment], n_inputs: int, period: float | None
) -> tuple[list[Gridded], float, list[str]]:
    """The grids, their period in the unit of the sample time, and notes."""
    clocks = [each.clock for each in experiments if each.clock]
    signals = [_signals(each, n_inputs) for each in experiments]
    evens = [_even(*pair, n_inputs) for pair in zip(experiments, signals, strict=True)]
    periods = [even.period * clock.scale if even else np.nan for even, clock in zip(evens, clocks, strict=True)]
    common = period or float(np.median(periods))
    if all(abs(each / common - 1) < _SAME for each in periods):
        grids = [_placed(each, even, n_inputs) for each, even in zip(experiments, evens, strict=True) if even]
        return grids, period or (common if clocks[0].scale == 1 else _rounded(common, clocks[0])), []
    spans = [
        np.concatenate([np.diff(own[c].stamps) * clock.scale for own, clock in zip(signals, clocks, strict=True)])
        for c in range(n_inputs, len(signals[0]))
    ]
    if not any(map(len, spans)):
        raise ValueError("there is only one row")
    period = period or _rounded(min(period_for(each) for each in spans if len(each)), clocks[0])
    _check_size(experiments, n_inputs, period)
    grids = [
        _resampled(own, _extent(each, n_inputs), n_inputs, period / clock.scale)
        for each, own, clock in zip(experiments, signals, clocks, strict=True)
    ]
    return grids, period, _notes(grids, signals, n_inputs, np.concatenate(spans), period, clocks[0])


def _rounded(period: float, clock: Clock) -> float:
    """Serial dates and Unix time have few digits left for a step."""
    whole = float(f"{period:.3g}")
    return whole if clock.scale != 1 and abs(whole / period - 1) < 1e-3 else float(f"{period:.9g}")


def _signals(experiment: Experiment, n_inputs: int) -> list[Signal]:
    wide, most = len(experiment.parts) == 1, max(len(part.stamps) for part in experiment.parts)
    sparse_from = _SPARSE_IF_EVEN if wide and as_even(experiment.parts[0].stamps) else _SPARSE
    found: list[Signal] = []
    for part in experiment.parts:
        moved = np.append(False, (np.abs(np.diff(part.values[:, : n_inputs * wide], axis=0)) > 0).any(axis=1))
        for values in part.values.T:
            sparse = wide and np.isnan(values).mean() > sparse_from
            logged = ~np.isnan(values) if sparse else np.full(len(values), True)
            stamps, values, spans = part.stamps[logged], values[logged], np.diff(part.stamps[logged])
            uneven = len(spans) > 0 and np.mean(np.abs(spans / np.median(spans) - 1) > 0.7) > 0.05
            on_change = uneven and resampling.moves_by_a_band(values, moved[logged])
            if len(found) < n_inputs:
                seldom = len(values) < 0.3 * most and np.sum(np.diff(values) == 0) <= 0.3 * len(values)
                on_change = (sparse or not wide) and (on_change or seldom)
            found.append(Signal(stamps, values, bool(on_change)))
    if wide and any(each.on_change for each in found[n_inputs:]):  # A row is written when anything moves.
        found[:n_inputs] = [replace(each, on_change=True) for each in found[:n_inputs]]
    return found


def _even(experiment: Experiment, signals: list[Signal], n_inputs: int) -> Even | None:
    """If the rows can stay as they are. An output that is slower than they are just has gaps."""
    rows = experiment.parts[0]
    if len(experiment.parts) > 1 or any(each.on_change for each in signals):
        return None
    return None if any(0 < len(each.stamps) < len(rows.stamps) for each in signals[:n_inputs]) else as_even(rows.stamps)


def _placed(experiment: Experiment, even: Even, n_inputs: int) -> Gridded:
    (rows,), table, samples = experiment.parts, experiment.table, int(even.positions[-1]) + 1
    if samples > len(rows.stamps):
        assert experiment.clock
        _check_size([experiment], n_inputs, even.period * experiment.clock.scale)
        first = table.place(rows.rows[int(np.argmax(np.diff(even.positions) > 1)) + 1])
        table.notes.append(f"{samples - len(rows.stamps)} skipped samples became gaps, the first before {first}.")
    if even.jitter > 0.02:
        table.notes.append(f"The time steps jitter by up to {100 * even.jitter:.0f} %, and are taken as even.")
    values = np.full((samples, rows.values.shape[1]), np.nan)
    values[even.positions] = rows.values
    return Gridded(np.interp(np.arange(samples), even.positions, rows.stamps), values)


def _of_outputs(experiment: Experiment, n_inputs: int) -> list[Rows]:
    parts = experiment.parts if len(experiment.parts) == 1 else experiment.parts[n_inputs:]
    return [part for part in parts if len(part.stamps)]


def _extent(experiment: Experiment, n_inputs: int) -> tuple[float, float]:
    parts = _of_outputs(experiment, n_inputs)
    return min(part.stamps[0] for part in parts), max(part.stamps[-1] for part in parts)


def _check_size(experiments: list[Experiment], n_inputs: int, period: float) -> None:
    lengths = [np.ptp(_extent(each, n_inputs)) * each.clock.scale / period for each in experiments if each.clock]
    channels = sum(part.values.shape[1] for part in experiments[0].parts)
    rows = sum(len(part.stamps) for each in experiments for part in each.parts)
    if sum(lengths) <= (limit := max(min(MOST_SAMPLES, MOST_VALUES // channels), 2 * rows)):
        return
    longest = experiments[int(np.argmax(lengths))]
    part = max(_of_outputs(longest, n_inputs), key=lambda part: np.ptp(part.stamps))
    spans, cause = np.diff(part.stamps, prepend=part.stamps[0]), ""
    if spans.max() > 0.3 * spans.sum():
        cause = f"{longest.table.place(part.rows[spans.argmax()])}: time jumps by {spans.max():.6g}, so "
    raise ValueError(
        f"{cause}a grid with a period of {period:.6g} would have {sum(lengths):.3g} samples, and the limit is "
        f"{limit:,}; give a longer --sample-time, or choose a part with --from and --to"
    )


def _resampled(signals: list[Signal], extent: tuple[float, float], n_inputs: int, period: float) -> Gridded:
    grid = extent[0] + period * np.arange(int((extent[1] - extent[0]) / period + 0.501) + 1, dtype=float)
    values, measured = np.empty((len(grid), len(signals))), np.empty((len(grid), len(signals) - n_inputs))
    for i, signal in enumerate(signals[:n_inputs]):
        values[:, i] = resampling.held(signal, grid, period)
    for c, signal in enumerate(signals[n_inputs:]):
        values[:, n_inputs + c], measured[:, c] = resampling.interpolated(signal, grid, period)
    return Gridded(grid, values, measured)


def _notes(
    grids: list[Gridded], signals: list[list[Signal]], n_inputs: int, spans: Array, period: float, clock: Clock
) -> list[str]:
    unit, samples = f" {clock.unit}" if clock.unit else "", sum(len(each.stamps) for each in grids)
    gaps = sum(int(np.isnan(each.values[:, n_inputs:]).any(axis=1).sum()) for each in grids)
    unmeasured = sum(int(np.isnan(each.measured).any(axis=1).sum()) for each in grids if each.measured is not None)
    steps = " to ".join(dict.fromkeys(f"{each:.3g}" for each in (spans.min(), spans.max())))
    notes = [
        f"Steps of {steps}{unit} were resampled to {samples} even samples of {period:.6g}{unit}, with inputs held and "
        f"outputs interpolated. {unmeasured} samples have no measurement and are not scored; {gaps} of them are gaps."
    ]
    if np.mean(spans < period / 1.7) > 0.05:
        notes.append("What was logged faster than that was filtered first, by its mean over each period.")
    if any(each.on_change for own in signals for each in own[n_inputs:]):
        notes.append("An output seems to be logged only on change, so it was held through its silences.")
    return notes
