"""`recursid track` as a process: pipes, signals, a terminal, and a light install."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
from manual import ROOT
from packaging.requirements import Requirement
from streams import (
    COLUMNS,
    U,
    Y,
    assert_same_state,
    csv_lines,
    feed,
    read_until,
    start,
    troubled_lines,
    wait_for,
    write,
)

import recursid

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="It needs POSIX signals.")
LINES = csv_lines()


@pytest.mark.parametrize(("stop", "status"), [("SIGTERM", 0), ("SIGINT", 130)])
def test_each_row_is_answered_at_once_and_a_signal_saves_the_state(tmp_path, stop, status):
    with start("-", "--predict", "--state", tmp_path / "state.json", "--save-every", 1000) as process:
        feed(process, LINES[:21])
        read_until(process, 19)
        feed(process, LINES[21:22])
        read_until(process, 20)
        process.stdin.write(LINES[22][:-9].encode())  # Its value is cut short, so it must not count.
        time.sleep(0.2)
        process.send_signal(getattr(signal, stop))
        assert process.wait(60) == status
    assert recursid.load(tmp_path / "state.json").samples_seen == 21


def test_a_reader_that_leaves_ends_the_run_quietly(tmp_path):
    with start("-", "--predict", "--state", tmp_path / "state.json", stderr=subprocess.PIPE) as process:
        process.stdout.close()
        feed(process, LINES[:31])
        assert process.wait(120) == 0
        assert b"Error" not in process.stderr.read()
    assert recursid.load(tmp_path / "state.json").samples_seen == 30


def test_a_followed_log_is_saved_while_it_is_quiet_and_survives_rotation(tmp_path):
    log = write(tmp_path / "log.csv", LINES[:101])
    state = tmp_path / "state.json"
    with start(log, "--follow", "--predict", "--state", state, "--save-every", 0.3) as process:
        try:
            read_until(process, 99)
            wait_for(state.exists)
            log.rename(tmp_path / "log.1.csv")
            write(log, ["y,u,t", *(f"{Y[k]},{U[k]},{k}" for k in range(100, 200))])
            read_until(process, 199)
            write(log, [LINES[0], *LINES[151:301]])  # Written anew, with old rows
            read_until(process, 299)
        finally:
            process.terminate()
    expected = recursid.AdaptiveARMAX(2)
    expected.run(U[:300], Y[:300])
    assert_same_state(recursid.load(state), expected)


@pytest.mark.slow
@pytest.mark.parametrize("plants", [1, 4])
def test_kills_at_random_moments_do_not_change_the_final_state(tmp_path, plants):
    content = "".join(f"{line}\n" for line in troubled_lines(plants, 12_000 // plants, plants)).encode()
    options = ["--assess-every", 0, "--save-every", 0, *(["--by", "tag"] if plants > 1 else [])]

    def run_to_the_end(state):
        with start("-", "--state", state, *options, stdout=subprocess.DEVNULL) as process:
            process.communicate(content)
        assert process.returncode == 0
        return state.read_bytes()

    def trickle(process, old):
        """It saves after each piece, so most kills fall within a save."""
        with suppress(BrokenPipeError):
            process.stdin.write(content[:old])
            for first in range(old, len(content), 1000):
                process.stdin.write(content[first : first + 1000])
                time.sleep(0.02)

    state = tmp_path / "killed.json"
    rng = np.random.default_rng(plants)
    saved = {b""}
    for kill in range(6):
        with start("-", "--state", state, *options, stdout=subprocess.DEVNULL) as process:
            feeder = threading.Thread(target=trickle, args=(process, kill * len(content) // 7))
            feeder.start()
            wait_for(lambda: state.exists() and state.read_bytes() not in saved)
            time.sleep(rng.uniform(0, 0.3))
            process.kill()
            feeder.join()
        saved.add(state.read_bytes())

    unbroken = run_to_the_end(tmp_path / "unbroken.json")
    assert len(saved - {b"", unbroken}) == 6
    assert run_to_the_end(state) == unbroken
    assert list(tmp_path.glob(".*.part")) == []


def test_a_terminal_gets_a_summary_in_which_names_are_only_text(tmp_path):
    ours, theirs = os.openpty()
    log = write(tmp_path / "log.csv", ["t,u,y,tag", "bad", *(f"{line},\x1b[2Jtank" for line in LINES[1:])])
    with start(log, "--by", "tag", stdout=theirs) as process:
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while piece := os.read(ours, 4096):
                shown += piece
    os.close(ours)
    last_screen = shown.decode().rpartition("\x1b[J")[2]
    assert process.returncode == 0
    assert "Samples: 600," in last_screen
    assert "[2Jtank: trusted, gain 7.5" in last_screen
    assert "\x1b" not in last_screen


def light_packages():
    """Those of requirements-light.txt, and all that they need."""
    lines = (ROOT / "requirements-light.txt").read_text("utf-8").splitlines()
    wanted = [Requirement(line) for line in lines if not line.startswith("#")]
    found = {}
    while wanted:
        requirement = wanted.pop()
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            found[requirement.name] = package = metadata.distribution(requirement.name)
            wanted += map(Requirement, package.requires or [])
    return found.values()


def test_it_runs_with_only_the_packages_of_a_light_install(tmp_path):
    site = tmp_path / "site"
    site.mkdir()
    for package in light_packages():
        for name in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
            (site / name).symlink_to(package.locate_file(name))

    def python(*words):
        path = os.pathsep.join([str(site), str(Path(recursid.__file__).parents[1])])
        command = [sys.executable, "-S", *map(str, words)]
        return subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True)

    stamps = np.datetime64("2024-03-31T01:55") + np.timedelta64(1, "s") * np.r_[:300, 3900:4200]
    log = write(tmp_path / "log.csv", csv_lines(stamps))
    state = tmp_path / "state.json"
    tracked = python("-m", "recursid", "track", log, *COLUMNS, "--degree", 2, "--state", state, "--forecast", 2)
    assert tracked.returncode == 0, tracked.stderr
    assert json.loads(tracked.stdout.splitlines()[-1])["trusted"]
    assert python("-c", f"import recursid; print(recursid.load({str(state)!r}).samples_seen)").stdout == "600\n"

    identified = python("-m", "recursid", "identify", log, *COLUMNS, "--out", tmp_path / "out")
    assert identified.returncode == 2
    assert "a light install lacks" in identified.stderr
