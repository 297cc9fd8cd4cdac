"""The state file: going on from it, and refusing one that does not fit."""

import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
from streams import COLUMNS, U, Y, assert_same_state, csv_lines, notes, of_kind, track, troubled_lines
from zoo import simulate

import recursid
from recursid.stream.state.file import StateFile

SAMPLES = Path(__file__).parents[1] / "samples" / "saved" / "tracker"
LINES = csv_lines()


@pytest.fixture
def unbroken():
    estimator = recursid.AdaptiveARMAX(2)
    estimator.run(U, Y)
    return estimator


def stop_after(folder, lines, monkeypatch, *options, **columns):
    """As a signal would, which leaves the rows that wait as they are."""
    with monkeypatch.context() as patch:
        patch.setattr("recursid.stream.tracker.Tracker.finish", lambda self: None)
        track(folder, lines, *options, **columns)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("options", [[], ["--by", "tag"]], ids=["one", "many"])
def test_a_stream_that_is_fed_again_gives_the_same_file(tmp_path, monkeypatch, seed, options):
    lines = troubled_lines(seed, 700, plants=3 if options else 1)
    state = tmp_path / "state.json"
    track(tmp_path, lines, *options)
    expected = state.read_bytes()
    state.unlink()
    for end in [1, 2, 7, *np.random.default_rng(seed).integers(len(lines), size=8)]:
        stop_after(tmp_path, lines[:end], monkeypatch, *options)
    track(tmp_path, lines, *options)
    assert state.read_bytes() == expected


@pytest.mark.parametrize("header", [["t,u,y"], []], ids=["header", "none"])
@pytest.mark.parametrize(("end", "first"), [(300, 300), (300, 250), (300, 1), (5, 3), (5, 5)])
def test_another_stream_goes_on_by_its_stamps(tmp_path, monkeypatch, unbroken, header, end, first):
    stop_after(tmp_path, LINES[: 1 + end], monkeypatch)
    events = track(tmp_path, header + LINES[1 + first :])
    assert_same_state(recursid.load(tmp_path / "state.json"), unbroken)
    assert ("were seen before" in notes(events)) == (first < end - 3)


def test_a_stream_that_was_edited_goes_on_by_its_stamps(tmp_path, unbroken):
    track(tmp_path, LINES[:300])
    events = track(tmp_path, [*LINES[:200], "# an insertion", *LINES[200:]])
    assert_same_state(recursid.load(tmp_path / "state.json"), unbroken)
    assert "begins as before, but then differs" in notes(events)


@pytest.mark.parametrize("title_lines", [40, 0])
def test_a_short_file_after_one_with_a_long_title_is_new(tmp_path, title_lines):
    title = ["# Logger"] * 40
    track(tmp_path, title + LINES[:21])
    track(tmp_path, [*title[:title_lines], LINES[0], *LINES[21:25]])
    assert recursid.load(tmp_path / "state.json").samples_seen == 24


def test_a_stream_without_stamps_is_known_by_its_lines(tmp_path, unbroken):
    for lines in (LINES[:100], LINES[:301], LINES[:50], LINES[301:]):
        track(tmp_path, lines, columns=COLUMNS[2:])
    assert_same_state(recursid.load(tmp_path / "state.json"), unbroken)


@pytest.mark.parametrize("first", [0, 7, 70])
def test_a_clock_that_has_started_again_between_runs(tmp_path, first):
    track(tmp_path, LINES[:101])
    track(tmp_path, csv_lines(range(first, first + 50), U[200:], Y[200:]))
    assert recursid.load(tmp_path / "state.json").samples_seen == 100 + 200 + 50


def test_a_new_experiment_may_have_other_stamps_and_is_taken_once(tmp_path):
    track(tmp_path, LINES[:101])
    for _ in range(2):
        track(tmp_path, csv_lines(np.datetime64("2024-01-01T00:00:00") + np.arange(50)), "--new-experiment")
        assert recursid.load(tmp_path / "state.json").samples_seen == 100 + 200 + 50


@pytest.mark.parametrize("columns", [COLUMNS, COLUMNS[2:]], ids=["stamps", "none"])
def test_a_file_that_is_read_while_it_is_written_has_each_row_taken_once(tmp_path, columns):
    content = "\n".join(LINES).encode()
    for end in [len(LINES[0]) + 30, *np.sort(np.random.default_rng(0).integers(1000, len(content), 12)), None, None]:
        track(tmp_path, content[:end], columns=columns)
    assert recursid.load(tmp_path / "state.json").samples_seen == 600


@pytest.mark.parametrize("same", [70, 1300])
def test_a_shorter_stream_that_begins_alike_loses_none_of_its_new_rows(tmp_path, same):
    u, y = simulate(3000)
    lines = csv_lines(None, u, y)
    track(tmp_path, lines[:2501], columns=COLUMNS[2:])
    track(tmp_path, lines[: 1 + same] + lines[2501:], columns=COLUMNS[2:])
    assert 3000 <= recursid.load(tmp_path / "state.json").samples_seen < 3004


def test_one_row_at_a_time_without_a_line_end(tmp_path):
    for k in range(12):
        track(tmp_path, json.dumps({"t": k, "u": U[k], "y": Y[k]}).encode())
    assert recursid.load(tmp_path / "state.json").samples_seen == 12


def test_a_saved_estimator_serves_as_the_state(tmp_path, unbroken):
    estimator = recursid.AdaptiveARMAX(2)
    estimator.run(U[:100], Y[:100])
    estimator.save(tmp_path / "state.json")
    track(tmp_path, [LINES[0], *LINES[101:103]], "--time-unit", "h")  # A false start, which is then corrected
    track(tmp_path, [LINES[0], *LINES[101:]], "--time-unit", "s")
    assert_same_state(recursid.load(tmp_path / "state.json"), unbroken)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ([*COLUMNS, "--delay", 3], "--delay cannot change"),
        ([*COLUMNS, "--no-direct"], "--direct cannot change"),
        ([*COLUMNS, "--sample-time", 3], "--sample-time cannot change"),
        ([*COLUMNS, "--time-unit", "min"], "--time-unit cannot change"),
        ([*COLUMNS, "--by", "tag"], "holds one plant"),
        (COLUMNS[2:], "is of a stream with --time"),
        (["--time", "t", "--input", "y", "--output", "u"], "takes the columns in the order u, y"),
        (["--time", "t", "--input", "u", "--output", "level"], "there is no column 'level'"),
    ],
)
def test_options_that_do_not_fit_the_state_leave_it_alone(tmp_path, capsys, columns, cause):
    track(tmp_path, LINES[:50])
    before = (tmp_path / "state.json").read_bytes()
    track(tmp_path, LINES, "--save-every", 0, columns=columns, status=2)
    assert cause in capsys.readouterr().err
    assert (tmp_path / "state.json").read_bytes() == before


@pytest.mark.parametrize("options", [[], ["--by", "tag"]], ids=["one", "many"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda content: content[: len(content) // 2],
        lambda content: content.replace(b'"first_row": 2', b'"first_row": 3'),
        lambda content: b"",
    ],
    ids=["cut", "edited", "empty"],
)
def test_a_damaged_state_is_refused_and_left_alone(tmp_path, capsys, options, damage):
    lines = troubled_lines(0, 60, plants=1)
    track(tmp_path, lines, *options)
    state = tmp_path / "state.json"
    damaged = damage(state.read_bytes())
    state.write_bytes(damaged)
    track(tmp_path, lines, *options, status=2)
    assert "is damaged" in capsys.readouterr().err
    assert state.read_bytes() == damaged


def test_a_newer_state_is_refused(tmp_path, capsys):
    track(tmp_path, LINES[:50])
    state = tmp_path / "state.json"
    document = json.loads(state.read_text())
    document["tracker"]["version"] += 1
    state.write_text(json.dumps(document))
    track(tmp_path, LINES, status=2)
    assert "upgrade recursid" in capsys.readouterr().err


def test_an_archive_with_a_pickle_is_refused(tmp_path):
    track(tmp_path, troubled_lines(0, 60, plants=1), "--by", "tag")
    with zipfile.ZipFile(tmp_path / "state.json", "a") as archive, archive.open("more.npy", "w") as member:
        np.save(member, np.array([print]))
    with pytest.raises(ValueError, match="Object arrays cannot be loaded"):
        recursid.load(tmp_path / "state.json")


def test_two_trackers_cannot_share_a_state(tmp_path, capsys):
    with StateFile(tmp_path / "state.json").locked():
        track(tmp_path, LINES, status=2)
    assert "another `recursid track` is using" in capsys.readouterr().err


def test_a_failed_save_keeps_the_earlier_state(tmp_path, monkeypatch, capsys):
    track(tmp_path, LINES[:51])

    def fail(descriptor):
        raise OSError("No space left on device")

    monkeypatch.setattr("os.fsync", fail)
    track(tmp_path, LINES, status=2)
    assert "No space left" in capsys.readouterr().err
    assert recursid.load(tmp_path / "state.json").samples_seen == 50


@pytest.mark.parametrize(("name", "options"), [("one.json", []), ("many.npz", ["--by", "tag"])])
def test_a_state_of_version_1_goes_on(tmp_path, name, options):
    """Each was saved at line 306 of its stream, with rows waiting."""
    shutil.copy(SAMPLES / name, tmp_path / "state.json")
    lines = (SAMPLES / name).with_suffix(".csv").read_text().splitlines()
    events = track(tmp_path, lines, "--predict", *options)
    resumed = recursid.load(tmp_path / "state.json")
    (tmp_path / "state.json").unlink()
    whole = track(tmp_path, lines, "--predict", *options)
    afresh = recursid.load(tmp_path / "state.json")

    def moments(events):
        predictions = [each for each in of_kind(events, "prediction") if each.get("plant", "p0") == "p0"]
        return [(each["sample"], each["time"], each["outputs"]["y"]["measured"]) for each in predictions]

    assert "The first 306 lines were seen before" in events[0]["text"]
    assert moments(events) == moments(whole)[-len(moments(events)) :]
    if options:
        resumed, afresh = resumed["p0"], afresh["p0"]
    np.testing.assert_allclose(resumed.model.step_response(30), afresh.model.step_response(30), atol=0.3)
