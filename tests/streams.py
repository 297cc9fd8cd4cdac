"""`recursid track` on a stream of text, in this process or in one of its own."""

import io
import json
import subprocess
import sys
import time
from contextlib import redirect_stdout

import numpy as np
from zoo import simulate

from recursid.cli import main

U, Y = simulate(600)
COLUMNS = ("--time", "t", "--input", "u", "--output", "y")


def csv_lines(stamps=None, u=U, y=Y, header="t,u,y"):
    stamps = range(len(y)) if stamps is None else stamps
    rows = zip(stamps, np.asarray(u).tolist(), np.asarray(y).tolist(), strict=False)
    return [header, *(",".join(map(str, row)) for row in rows)]


def write(path, lines):
    path.write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return path


def track(folder, lines, *options, columns=COLUMNS, status=0):
    """The events. The state is `folder`/state.json. Unless `options` say otherwise, nothing is assessed."""
    source = folder / "stream.txt"
    source.write_bytes(lines) if isinstance(lines, bytes) else write(source, lines)
    start = [] if "--resume" in options else ["--degree", "2"]
    words = ["track", source, *columns, *start, "--state", folder / "state.json", "--assess-every", 0, *options]
    with redirect_stdout(io.StringIO()) as printed:
        assert main(list(map(str, words))) == status
    return [json.loads(line) for line in printed.getvalue().splitlines()]


def without_notes(events):
    return [event for event in events if event["event"] != "note"]


def of_kind(events, kind):
    return [event for event in events if event["event"] == kind]


def notes(events):
    return " ".join(event["text"] for event in of_kind(events, "note"))


def measured(events, output="y"):
    return np.array([each["outputs"][output]["measured"] for each in of_kind(events, "prediction")], float)


def assert_same_state(estimator, other):
    assert estimator.samples_seen == other.samples_seen
    for name, array in estimator._arrays().items():
        np.testing.assert_array_equal(array, other._arrays()[name], name)


def start(source, *options, **streams):
    command = [sys.executable, "-m", "recursid", "track", source, *COLUMNS, "--degree", "2", *options]
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0} | streams
    return subprocess.Popen(list(map(str, command)), **streams)


def feed(process, lines):
    process.stdin.write("".join(f"{line}\n" for line in lines).encode())


def read_until(process, sample):
    """The events up to the prediction of this sample."""
    events = []
    while not events or (events[-1]["event"], events[-1].get("sample")) != ("prediction", sample):
        events.append(json.loads(process.stdout.readline()))
    return events


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def troubled_lines(seed, samples, plants):
    """With skips, repeats, bad lines, a spell of uneven steps, and time that starts again."""
    rng = np.random.default_rng(seed)
    each_plant = []
    for plant in range(plants):
        u, y = simulate(samples, seed=100 * seed + plant)
        steps = rng.choice([1.0, 2.0], samples, p=[0.98, 0.02])
        steps[samples // 4 : samples // 3] = rng.uniform(0.2, 1.5, samples // 3 - samples // 4)
        stamps = steps.cumsum()
        stamps[2 * samples // 3 :] -= stamps[2 * samples // 3]
        each_plant.append([f"{t:.3f},{a:.4f},{b:.4f},p{plant}" for t, a, b in zip(stamps, u, y, strict=True)])
    lines = [line for moment in zip(*each_plant, strict=True) for line in moment]
    for place in rng.integers(20, len(lines), len(lines) // 50):
        lines.insert(place, rng.choice([lines[place - 1], lines[place][:9], "1e7,0,0,p0", "restarting"]))
    return ["t,u,y,tag", *lines]
