"""Lines of CSV and JSON, good and bad."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from streams import U, Y, csv_lines, measured, of_kind, track, without_notes

import recursid
from recursid.stream.reading.lines import LONGEST_LINE, Lines
from recursid.stream.reading.source import files

LINES = csv_lines()[:41]
ROWS = LINES[1:]
TEXT = "\n".join(LINES) + "\n"
OBJECTS = [{"t": k, "u": U[k], "y": Y[k]} for k in range(40)]

SPELLINGS = {
    "windows": TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": TEXT.replace("\n", "\r").encode(),
    "utf-16": TEXT.encode("utf-16"),
    "windows-1252": TEXT.replace("y", "Y (°C)").encode("cp1252"),
    "no last line end": TEXT.strip().encode(),
    "german": [line.replace(",", ";").replace(".", ",") for line in LINES],
    "typeset minus": [line.replace("-", "−") for line in LINES],
    "tabs": [line.replace(",", "\t") for line in LINES],
    "spaces": ["  " + line.replace(",", "   ") for line in LINES],
    "padded": [line.replace(",", " , ") for line in LINES],
    "quoted": ['"' + line.replace(",", '","') + '"' for line in LINES],
    "trailing separator": [line + "," for line in LINES],
    "title and units": ["Logger 3", "Rate,100", "", "t,u,y", "s,%,m", *ROWS],
    "numpy": ["# t u y", *(row.replace(",", " ") for row in ROWS)],
    "comments": [*LINES[:9], '# a "remark', "", *LINES[9:]],
    "remarks": ["t,u,y,remark", *ROWS[:9], ROWS[9] + ",valve swapped", *ROWS[10:]],
    "header again": [*LINES[:20], "y;t;u", *(f"{Y[k]};{k};{U[k]}" for k in range(19, 40))],
    "json": [json.dumps(each) for each in OBJECTS],
    "json of text": [json.dumps({key: str(value) for key, value in each.items()}) for each in OBJECTS],
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_gives_the_same_samples(tmp_path, spelling):
    events = track(tmp_path, SPELLINGS[spelling], "--predict")
    assert without_notes(events) == of_kind(events, "prediction")
    np.testing.assert_array_equal(measured(events), Y[:40])
    np.testing.assert_array_equal(recursid.load(tmp_path / "state.json")._recent[:40, 0], U[:40])


@pytest.mark.parametrize("lines", [ROWS, LINES, [*LINES[:20], LINES[0], *LINES[20:]]], ids=["bare", "header", "twice"])
def test_columns_by_number(tmp_path, lines):
    events = track(tmp_path, lines, "--predict", columns=["--time", 1, "--input", 2, "--output", 3])
    assert without_notes(events) == of_kind(events, "prediction")
    np.testing.assert_array_equal(measured(events, "3"), Y[:40])


def test_nested_keys_of_json(tmp_path):
    lines = [json.dumps({"topic": "a/b", "payload": {"t": k, "v": [U[k], Y[k]]}}) for k in range(40)]
    columns = ["--time", "payload.t", "--input", "payload.v.0", "--output", "payload.v.1", "--by", "topic"]
    np.testing.assert_array_equal(measured(track(tmp_path, lines, "--predict", columns=columns), "payload.v.1"), Y[:40])


BAD_LINES = {
    "20,1": "it has 2 cells, where 3 are expected",
    "t,u": "it has 2 cells",
    "20,1,2,3": "it has 4 cells, where 3 are expected",
    "20,1,two": "'two' in column 'y' is not a number",
    "20,1_0,2": "'1_0' in column 'u' is not a number",
    "20,1,inf": "'inf' in column 'y' is too large",
    "20,1e200,1": "'1e200' in column 'u' is too large",
    '20,1,"1,250"': "may mark decimals or thousands",
    "nan,1,2": "'nan' in column 't' is not a time",
    ",1,2": "'' in column 't' is not a time",
    "2024-13-45 00:00,1,2": "is not a time",
    "4-01-02 03:20:00,1,2": "may have the day or the month first",
    '20,"1,2': "it opens a quote that is not closed",
    "\x00\x00\x00": "it has 1 cells",
    "20,1," + "2" * LONGEST_LINE: "it is longer than 100,000 characters",
    '{"t": 20, "u": 1': "it is not JSON",
    '{"t": 20, "u": 1, "y": 2} x': "it is not JSON",
    '{"t": ' + "[" * 50_000: "it is not JSON",
    '{"t": 20, "u": 1, "y": ' + "9" * 400 + "}": "is too large",
    '{"t": 20, "u": [1], "y": 2}': "'[1]' in column 'u' is not a number",
    '{"t": true, "u": 1, "y": 2}': "'True' in column 't' is not a time",
    '{"t": null, "u": 1, "y": 2}': "'None' in column 't' is not a time",
    '{"u": 1, "y": 2}': "it has no key 't'",
    '{"t": 20}': "it has none of the inputs and outputs",
}


@pytest.mark.parametrize("bad", BAD_LINES, ids=lambda line: repr(line[:30]))
@pytest.mark.parametrize("spelling", ["padded", "json"])
def test_a_bad_line_is_reported_and_costs_no_other(tmp_path, bad, spelling):
    lines = SPELLINGS[spelling]
    events = track(tmp_path, [*lines[:20], bad, *lines[20:]], "--predict")
    (malformed,) = of_kind(events, "malformed")
    assert malformed["line"] == 21
    if bad.startswith("{") == (spelling == "json"):
        assert BAD_LINES[bad] in malformed["reason"]
    np.testing.assert_array_equal(measured(events), Y[:40])


@pytest.mark.parametrize("spelling", ["padded", "json"])
def test_a_stream_may_be_joined_within_a_line(tmp_path, spelling):
    lines = SPELLINGS[spelling]
    np.testing.assert_array_equal(measured(track(tmp_path, [lines[5][-30:], *lines], "--predict")), Y[:40])


def test_a_greeting_in_json_may_come_before_csv(tmp_path):
    np.testing.assert_array_equal(measured(track(tmp_path, ['{"boot": 1}', *LINES], "--predict")), Y[:40])


@pytest.mark.parametrize(
    ("cell", "options", "value"),
    [("−1.234", [], -1.234), ("1,234", [], 1.234), ("1,234.5", [], 1234.5), ("1.234", ["--decimal", ","], 1234)],
)
def test_a_mark_between_semicolons(tmp_path, cell, options, value):
    assert measured(track(tmp_path, ["t;u;y", f"0;0;{cell}", "1;0;0", "2;0;0"], "--predict", *options))[0] == value


@pytest.mark.parametrize("lines", [[], ["t,u,y"]])
def test_a_stream_without_rows_says_so(tmp_path, lines):
    assert track(tmp_path, lines) == [{"event": "note", "text": "The stream had no rows."}]


def test_a_decimal_comma_once_seen_makes_a_point_group_thousands(tmp_path):
    track(tmp_path, ["t;u;y", "0;0;999", "1;0;1.036,8", "2;0;7"])
    assert measured(track(tmp_path, ["3;0;1.071"], "--predict")).tolist() == [1071]


def test_a_title_of_numbers_does_not_set_the_layout(tmp_path):
    lines = ["8,10,2024-10-17 21:55:00,751", "The plant", *ROWS]
    events = track(tmp_path, lines, "--predict", columns=["--time", 1, "--input", 2, "--output", 3])
    np.testing.assert_array_equal(measured(events, "3"), Y[:40])


def test_lists_in_json_are_no_rows(tmp_path, capsys):
    track(tmp_path, ["[0,40,20.1]"] * 9, columns=["--time", 1, "--input", 2, "--output", 3], status=2)
    assert "there are no rows of numbers" in capsys.readouterr().err


def test_a_key_that_stops_coming_is_noted(tmp_path):
    lines = [json.dumps({"t": k, "u": U[k], "y" if k < 20 else "level": Y[k]}) for k in range(130)]
    assert track(tmp_path, lines)[-1]["text"] == "Column 'y' has had no value for 100 samples."


def test_words_and_codes_are_gaps(tmp_path):
    lines = csv_lines(y=["", "Bad Input", "NaN", "-999.0", "lost", "off", "true"], u=[1] * 7)
    events = track(tmp_path, lines, "--predict", "--missing", "-999", "lost")
    np.testing.assert_array_equal(measured(events), [*[np.nan] * 5, 0, 1])


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["t,u,level", *ROWS], "there is no column 'y'; the columns are 1 't', 2 'u', 3 'level'"),
        (["t,y", "0,1", "1,2"], "there is no column 'u'; the columns are 1 't', 2 'y'"),
        (["t,u,y", "1,2,three"], "none of the stream's lines is a row, and 1 are malformed"),
        (["t,u,level"], "there is no column 'y'"),
        (ROWS, "there is no header, so give a number from 1 to 3"),
        (["t,y,u,y", "0,1,2,3"], "columns 2 and 4 are both called 'y'"),
        (['{"t": 0, "u": 1, "level": 2}'] * 5, "none of 5 lines has the key 'y'; the last has 't', 'u', 'level'"),
        ([f'{{"t": {k}, "u": 1}}' for k in range(2000)], "none of 1000 lines has the key 'y'"),
        (["t,u,y", *["01/02/2024 10:00,1,2"] * 4], "line 5: '01/02/2024 10:00' may have the day or the month first"),
    ],
)
def test_a_stream_that_cannot_be_used_is_refused_and_leaves_no_state(tmp_path, capsys, lines, cause):
    track(tmp_path, lines, "--save-every", 0, status=2)
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "state.json").exists()


def test_a_wrong_time_column_can_be_corrected(tmp_path, capsys):
    lines = ["k,u,y,t", *(f"{row},5" for row in ROWS)]
    track(tmp_path, lines, "--save-every", 0, status=2)
    assert "the time stamp of 40 rows never changes" in capsys.readouterr().err
    events = track(tmp_path, lines, "--predict", columns=["--time", "k", "--input", "u", "--output", "y"])
    np.testing.assert_array_equal(measured(events), Y[:40])


def test_a_later_header_without_a_column_ends_the_run_and_keeps_what_was_learnt(tmp_path, capsys):
    lines = [*LINES[:31], "t,level,u", *LINES[31:]]
    for _ in range(2):
        track(tmp_path, lines, status=2)
        assert "line 32: there is no column 'y'" in capsys.readouterr().err
        assert recursid.load(tmp_path / "state.json").samples_seen == 30


@given(st.text("aé€\r\n"), st.sampled_from(["utf-8", "utf-16", "utf-32"]), st.integers(1, 7))
def test_lines_do_not_depend_on_how_the_bytes_arrive(text, encoding, size):
    content = text.encode(encoding)
    lines = Lines(None)
    found = [line for start in range(0, len(content), size) for line in lines.take(content[start : start + size])]
    found += lines.take(b"", final=True)
    assert found + lines.unfinished.splitlines() == text.splitlines()


def test_an_endless_line_is_refused_at_once_and_not_kept():
    lines = Lines(None)
    assert lines.take(b"x" * (LONGEST_LINE + 5)) == ["x" * (LONGEST_LINE + 1)]
    assert lines.take(b"x" * 10**6) == []
    assert lines.unfinished == ""
    assert lines.take(b"x\nnext\n") == ["next"]


def test_a_followed_file_grows_is_rotated_and_is_written_anew(tmp_path):
    path = tmp_path / "log"
    path.write_bytes(b"one")
    each_file = files(str(path), follow=True)
    pieces = next(each_file)
    assert [next(pieces), next(pieces)] == [b"one", b""]

    with path.open("ab", buffering=0) as logger:
        path.rename(tmp_path / "log.1")
        assert next(pieces) == b""
        path.touch()
        assert next(pieces) == b""
        logger.write(b"two")
    path.write_bytes(b"three")
    assert list(pieces) == [b"two"]

    pieces = next(each_file)
    assert next(pieces) == b"three"
    path.write_bytes(b"four, which is longer")
    assert list(pieces) == []
    assert next(next(each_file)) == b"four, which is longer"
