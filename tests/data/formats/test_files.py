"""A file as people save it gives the clean file's numbers, or a message that names the cause."""

import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from recursid import read_record

VALUES = np.random.default_rng(0).normal(size=(12, 2)).round(4) * [1000, 1]
ROWS = [[f"{k / 2}", f"{u:.1f}", f"{y:.4f}"] for k, (u, y) in enumerate(VALUES)]
HEADER = ["time", "Flow", "T°"]
CLEAN = np.array(ROWS, float)


def text(rows=ROWS, header=(HEADER,), separator=",", end="\n", cell="{}"):
    return "".join(separator.join(map(cell.format, row)) + end for row in [*header, *rows])


COMMAS = [[cell.replace(".", ",") for cell in row] for row in ROWS]
FORMS = {
    "clean": text(),
    "tabs": text(separator="\t"),
    "white space": text(separator="  ", cell=" {:>9}"),
    "byte-order mark": text().encode("utf-8-sig"),
    "UTF-16": text(separator="\t").encode("utf-16"),
    "UTF-16 without a mark": text().encode("utf-16-be"),
    "Windows-1252": text().encode("cp1252"),
    "semicolons and decimal commas": text(COMMAS, separator=";"),
    "tabs and decimal commas": text(COMMAS, separator="\t"),
    "quoted decimal commas": text(COMMAS, cell='"{}"'),
    "grouped thousands": text([[t, f'"{float(u):,}"', y] for t, u, y in ROWS]),
    "CRLF": text(end="\r\n"),
    "CR": text(end="\r"),
    "title": "Run 7 of the pilot plant, line 2, day shift\n\n" + text(),
    "settings above": "Operator,nobody\nRate,2\nGain,1.5\n" + text(),
    "comments": '# The "first run\n% 1,2,3\n' + text(ROWS[:5]) + "# pause\n" + text(ROWS[5:], ()),
    "commented header": "# " + text(separator=" "),
    "units": text(header=[HEADER, ["s", "m3/h", "°C"]]),
    "dashes for units": text(header=[HEADER, ["-", "-", "°C"]]),
    "title and units": "Log\n" + text(header=[HEADER, ["[s]", "[m3/h]", "[-]"]], separator=";"),
    "trailing separators": text(end=",,\n"),
    "trailing separators below the header only": text((), end="\n") + text(header=(), end=",\n"),
    "empty rows": "\n" + text(ROWS[:4], end="\n\n") + ",,\n" + text(ROWS[4:], ()) + "\n\n",
    "quoted": text(cell='"{}"'),
    "padded": text(cell="  {} "),
    "upper case": text().upper(),
    "text columns": text([[*row, '"valve 2, open"', "ok"] for row in ROWS], [[*HEADER, "remark", "state"]]),
    "Fortran exponents": text([[t, u + "D+00", y] for t, u, y in ROWS]),
}


def read(tmp_path, content, *columns, **options):
    path = tmp_path / "log.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_record(path, *(columns or ("Flow", "T°", "time")), **options)


def assert_clean(record):
    np.testing.assert_array_equal(np.column_stack([record.time, record.u, record.y]), CLEAN)
    assert record.sample_time == 0.5


@pytest.mark.parametrize("columns", [("Flow", "T°", "time"), (2, "3", 1)], ids=["names", "numbers"])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_numbers(tmp_path, form, columns):
    record = read(tmp_path, FORMS[form], *columns)
    assert_clean(record)
    assert record.input_names[0].lower() == "flow"


@pytest.mark.parametrize("above", ["", "A title\n", "# a comment\n"])
@pytest.mark.parametrize("separator", [",", " ", "\t", ";"])
def test_no_header(tmp_path, separator, above):
    record = read(tmp_path, above + text(header=(), separator=separator), 2, 3, 1)
    assert_clean(record)
    assert record.output_names == ("column_3",)


def test_another_code_page_can_be_named(tmp_path):
    content = text(header=[["time", "Расход", "Уровень"]]).encode("cp1251")
    assert_clean(read(tmp_path, content, "Расход", "Уровень", "time", encoding="cp1251"))


def write_workbook(frame, path):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["this log"]}).to_excel(book, sheet_name="Notes", index=False)
        frame.to_excel(book, sheet_name="Data", index=False, startrow=2)


WRITERS = {
    "xlsx": write_workbook,
    "parquet": lambda frame, path: frame.set_index("time").to_parquet(path),
    "npz": lambda frame, path: np.savez(path, **frame),
    "mat": lambda frame, path: scipy.io.savemat(path, {"gain": 2} | {name: frame[name].to_numpy() for name in frame}),
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_binary_formats(tmp_path, suffix):
    path = tmp_path / f"log.{suffix}"
    WRITERS[suffix](pd.DataFrame(CLEAN, columns=["time", "u", "y"]), path)
    assert_clean(read_record(path, "U", "y", "time"))
    with pytest.raises(ValueError, match="no column 'v'; the columns are"):
        read_record(path, "v", "y")
    path.write_bytes(path.read_bytes()[:150])
    with pytest.raises(ValueError, match=f"log.{suffix}: it cannot be read as"):
        read_record(path, "u", "y")


def test_a_matrix_gives_all_its_columns_or_one(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"log": {"u": CLEAN[:, :2], "y": CLEAN[:, 2:]}, "wide": CLEAN.T})
    assert read_record(tmp_path / "a.mat", "log.u", "log.y").input_names == ("log.u:1", "log.u:2")
    assert_clean(read_record(tmp_path / "a.mat", "log.u:2", "log.y", "log.u:1"))
    with pytest.raises(ValueError, match="time must be the first axis"):
        read_record(tmp_path / "a.mat", "wide", "log.y")


def test_a_pickle_is_not_opened(tmp_path):
    np.savez(tmp_path / "a.npz", u=np.array([{}, {}]), y=np.ones(2))
    with pytest.raises(ValueError, match="without pickles"):
        read_record(tmp_path / "a.npz", "u", "y")


@given(st.lists(st.floats(-1e99, 1e99), min_size=3, max_size=20))
def test_every_float_is_read_to_the_bit(tmp_path_factory, values):
    record = read(tmp_path_factory.mktemp("floats"), "y,z\n" + "".join(f"{value!r},0\n" for value in values), [], "y")
    assert record.y.ravel().tolist() == values


def with_cell(row, column, cell):
    rows = [list(each) for each in ROWS]
    rows[row][column] = cell
    return text(rows)


@pytest.mark.parametrize("gap", ["", "NaN", "#N/A", " nan "])
@pytest.mark.parametrize("row", [0, 5])
def test_gaps(tmp_path, gap, row):
    record = read(tmp_path, with_cell(row, 2, gap), 2, 3)
    np.testing.assert_array_equal(record.y[:, 0], np.where(np.arange(12) == row, np.nan, CLEAN[:, 2]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (with_cell(0, 2, "high"), "line 2: 'high' in column 'T°' is not a number"),
        (with_cell(7, 1, "inf"), "line 9: 'inf' in column 'Flow' is not a number"),
        (with_cell(7, 1, "1e999"), "line 9: .* too large"),
        (with_cell(7, 2, '"0,5"'), "line 9: '0,5' .* another decimal mark"),
        (with_cell(3, 1, '"7'), "line 5 opens a quote"),
        (text() + "6.0,1", "line 14 has 2 cells"),
        (text(COMMAS), "line 2 has 6 cells"),
        (text([[k, '"1,250"', 3] for k in range(5)]), "line 2: the comma in '1,250' may mark decimals or thousands"),
        (text(header=[["time", "Flow", "Level"]]), "no column 'T°'; the columns are 1 'time', 2 'Flow', 3 'Level'"),
        (text(header=()), "no column 'Flow'; there is no header"),
        (text([[*row, "1"] for row in ROWS], [[*HEADER, "Flow"]]), "columns 2 and 4 are both called 'Flow'"),
        (with_cell(4, 0, ""), "line 6: the time stamp is missing"),
        (with_cell(11, 0, "1e12"), "line 13: time jumps"),
        (text([[f"01/{k + 1:02}/2024", 1, 2] for k in range(12)]), "line 2: .* the day or the month first"),
    ],
    ids=lambda value: value[:30] if "\n" not in value else "",
)
def test_a_broken_or_ambiguous_file_is_named_with_its_line(tmp_path, content, message):
    with pytest.raises(ValueError, match=r"log\.csv: .*" + message):
        read(tmp_path, content)


def test_true_and_false_are_one_and_zero(tmp_path):
    record = read(tmp_path, "valve,y\nTrue,1\nFALSE,2\n,3\n", "valve", "y")
    np.testing.assert_array_equal(record.u.ravel(), [1, 0, np.nan])


def test_the_decimal_mark_can_be_given(tmp_path):
    content = text([[k, '"1,250"', 3] for k in range(5)])
    assert [read(tmp_path, content, decimal=mark).u[0, 0] for mark in ".,"] == [1250, 1.25]


def test_an_output_cannot_be_its_own_input(tmp_path):
    with pytest.raises(ValueError, match="each must be a column of its own"):
        read(tmp_path, text(), 3, "T°")


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S+01:00", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p"]
)
def test_dates_give_the_sample_time_and_skipped_samples_become_gaps(tmp_path, form):
    stamps = pd.date_range("2024-03-01 23:55", periods=14, freq="min").delete([3, 4]).strftime(form)
    record = read(tmp_path, text([[stamp, u, y] for stamp, (_, u, y) in zip(stamps, ROWS, strict=True)]))
    assert record.sample_time == 60
    np.testing.assert_array_equal(record.y[:, 0], np.insert(CLEAN[:, 2], [3, 3], np.nan))
    assert record.notes == ("2 skipped samples became gaps, the first before line 5.",)


def test_small_jitter_is_accepted_and_noted(tmp_path):
    stamps = 0.1 * (np.arange(2000) + np.random.default_rng(0).uniform(-0.1, 0.1, 2000))
    record = read(tmp_path, text([[stamp, 1, 2] for stamp in stamps]))
    assert record.sample_time == pytest.approx(0.1, rel=1e-3) and len(record.y) == 2000
    assert "jitter" in record.notes[0]


@pytest.mark.parametrize("word", ["unavailable", "Bad", "Bad Input", "I/O Timeout", "#DIV/0!", "No Data", "---"])
@pytest.mark.parametrize("row", [0, 5])
def test_a_status_word_is_a_gap_that_a_note_counts(tmp_path, word, row):
    record = read(tmp_path, with_cell(row, 2, word))
    np.testing.assert_array_equal(record.y[:, 0], np.where(np.arange(12) == row, np.nan, CLEAN[:, 2]))
    assert f"1 of {word!r}" in record.notes[0]


@pytest.mark.parametrize(("cell", "missing"), [("Kaputt", "kaputt"), ("-9999.0", -9999), ("1e300", ["x", "1e300"])])
def test_more_words_and_codes_can_be_named(tmp_path, cell, missing):
    record = read(tmp_path, with_cell(5, 2, cell), missing=missing)
    assert np.flatnonzero(np.isnan(record.y)).tolist() == [5] and "line 7" in record.notes[0]


def test_a_column_that_is_mostly_text_is_an_error(tmp_path):
    with pytest.raises(ValueError, match="mostly text"):
        read(tmp_path, text([[t, u, y if k < 4 else "Bad"] for k, (t, u, y) in enumerate(ROWS)]))


def test_every_level_of_a_parquet_index_is_a_column(tmp_path):
    frame = pd.DataFrame(CLEAN, columns=["time", "u", "y"]).assign(rig="a").set_index(["rig", "time"])
    frame.to_parquet(tmp_path / "a.parquet")
    assert_clean(read_record(tmp_path / "a.parquet", "u", "y", "time", run="rig"))


def test_a_formula_without_a_stored_value_is_named(tmp_path):
    frame = pd.DataFrame(CLEAN, columns=["time", "u", "y"]).assign(twice=[f"=2*C{k}" for k in range(2, 14)])
    frame.to_excel(tmp_path / "a.xlsx", index=False)
    assert_clean(read_record(tmp_path / "a.xlsx", "u", "y", "time"))
    with pytest.raises(ValueError, match=r"row 2: '=2\*C2' .* formula without a stored value"):
        read_record(tmp_path / "a.xlsx", "u", "twice", "time")


CELLS = st.sampled_from(["", "1", "2", "2.5", "-7", "1e9", "Bad", "u", "y", "t", "12:00", "2024-10-27 02:30", '"', "#"])
TABLES = st.lists(st.lists(CELLS, min_size=3, max_size=3).map(",".join), max_size=12).map("\n".join)
NUMBERS = st.lists(st.tuples(st.integers(0, 9) | st.floats(), CELLS, st.integers(0, 3)), max_size=30)


@pytest.mark.slow
@settings(max_examples=400, phases=[Phase.generate])
@given(st.text() | TABLES | NUMBERS.map(lambda rows: text(rows, ())), st.sampled_from(["", "t,u,y\n"]))
def test_any_text_gives_a_record_or_one_line(tmp_path_factory, content, header):
    try:
        record = read(tmp_path_factory.getbasetemp(), header + content, *(["u", "y", "t"] if header else [2, 3, 1]))
    except ValueError as error:
        assert "log.csv: " in str(error) and "\n" not in str(error)
    else:
        assert len(record.u) == len(record.y) == len(record.time) and 0 < record.sample_time < np.inf


def test_a_first_row_with_a_stamp_is_not_taken_for_units(tmp_path):
    content = "tag,value,time\n" + "".join(f"y,{k or 'high'},2024-01-01 00:0{k}\n" for k in range(9))
    with pytest.raises(ValueError, match="line 2: 'high'"):
        read(tmp_path, content, [], "y", "time")
