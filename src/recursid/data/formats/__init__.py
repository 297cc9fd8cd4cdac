"""From a file's bytes to a table of columns, and from its cells to numbers.

A log goes through the files in this order:

    files.py            picks the reader by the file's suffix
      text.py           CSV and the like, by `encoding.py` and `separators.py`
      excel.py          .xlsx: sheets, formulas and time cells
        header.py       for both: which row has the names, which the units, and where the data start
        rows.py         for both: the rows below the header into columns
      matlab.py         .mat: names and time bases, after `matlab_values.py` has made plain values of the objects
      npz.py            NumPy archives
      parquet.py        Parquet, with its index
        variables.py    for all three: named vectors and matrices into columns
    long_format.py      a log with one row for each value into a column for each signal
    gaps.py             empty cells and status words into gaps
    numbers.py          text into floats: decimal commas and grouped thousands

They share `table.py` (the request, and the result with its units), `column_names.py` (matching a name that the user
gave), `cells.py` (what looks like a number or a gap) and `time_patterns.py` (what looks like a time;
`recursid.data.time` decides what it means).
"""
