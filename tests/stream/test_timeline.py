"""Properties of a timeline, whatever its stamps do."""

import json
import math
from contextlib import suppress

import numpy as np
import pytest

from recursid.data.time.units import SampleTime
from recursid.stream.request import Timing
from recursid.stream.state.plain import from_plain, to_plain
from recursid.stream.timing.row import LOCAL_DATE, NUMBER, TIME_OF_DAY, Row
from recursid.stream.timing.timeline import Timeline
from recursid.stream.timing.warm_up import NoRate

STEPS = [1, 1, 1, 1, 0, 0.1, 0.6, 2, 7, -1, -9, -300, 3601, -3599, 20_000, 1e18, 1e90]


class Recorder:
    n_inputs = 1
    holds_inputs = False

    def __init__(self, sample_time):
        self.timing = Timing(sample_time, None)
        self.experiments = [[]]

    def time_heading(self):
        return "t", None

    def take_sample(self, stamp, values):
        self.experiments[-1].append((stamp, *values))
        assert len(self.experiments[-1]) < 10**6

    def start_experiment(self):
        self.experiments.append([])

    def set_sample_time(self, *_):
        pass

    note = note_on_stream = drop = set_sample_time


def drawn_rows(rng):
    """Spells of one step each, some of which are undone again. Each output is the number of its row."""
    stamps = [1729990000.0]
    for _ in range(rng.integers(2, 25)):
        step = float(rng.choice(STEPS))
        before = stamps[-1]
        for _ in range(rng.choice([1, 1, 5, 40]) if abs(step) < 10 else 1):
            stamps.append(stamps[-1] + step)
        if rng.random() < 0.2:
            stamps.append(before + 1)
    empty = rng.random((len(stamps), 2)) < rng.choice([0, 0.05, 0.6])
    values = np.where(empty, np.nan, np.arange(len(stamps))[:, None])
    return list(zip(stamps, values.tolist(), strict=True))


def through(rows, kind, sample_time, saves):
    timeline = Timeline()
    recorder = Recorder(sample_time)
    for line, (stamp, values) in enumerate(rows):
        if line in saves:
            timeline = from_plain(Timeline, json.loads(json.dumps(to_plain(timeline), allow_nan=False)))
        with suppress(NoRate):
            timeline.take(Row(stamp % 86400 if kind == TIME_OF_DAY else stamp, list(values), line), kind, recorder)
    with suppress(NoRate):
        timeline.finish(recorder)
    return recorder.experiments


@pytest.mark.parametrize("seeds", np.arange(60).reshape(2, -1), ids=lambda seeds: str(seeds[0]))
def test_time_rises_and_a_save_changes_nothing(seeds):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        rows = drawn_rows(rng)
        kind = str(rng.choice([NUMBER, LOCAL_DATE, TIME_OF_DAY]))
        sample_time = SampleTime(1.0, False) if seed % 2 else None
        experiments = through(rows, kind, sample_time, saves=())
        assert repr(through(rows, kind, sample_time, set(rng.integers(len(rows), size=6)))) == repr(experiments), seed
        for samples in experiments:
            stamps = [stamp for stamp, *_ in samples]
            assert (np.diff(stamps) > 0).all(), seed
            assert all(math.isnan(y) or 0 <= y < len(rows) for *_, y in samples), seed
