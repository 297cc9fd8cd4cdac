"""The record type, and reading it from users' files.

    reader.py   `read_record`, which takes a log through the following in order
    log.py      one file into named signals and experiments, by way of
      formats/  bytes to tables: text, Excel, MATLAB, Parquet
      time/     stamps to a grid: clocks, zones, resampling, selection
    record.py   `Record`, the result

`survey.py` lists the columns of a file and guesses their roles, for `recursid inspect`. `stretches.py` finds
runs of consecutive samples.
"""
