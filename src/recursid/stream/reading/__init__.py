"""From the bytes of a stream to rows of numbers.

    source      Bytes from a pipe, a file, or a file that grows and is rotated
    lines       Bytes to lines
    rows        A line to a plant's name, a stamp and values, by way of
      csv_cells   the header and the cells of CSV, or
      json_cells  the keys of JSON Lines,
      numbers     a cell to a value, and
      stamps      a cell to a time

`malformed` has the error of a line that is reported and passed over. Any other ValueError ends the command.
"""
