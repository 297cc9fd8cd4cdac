"""From the stamps of a log to experiments on an even grid.

A log goes through the files in this order:

    time_column.py        finds the time column, and hands it to one of three readers
      numeric_stamps.py   plain numbers, Unix time and a spreadsheet's serial dates
      colon_stamps.py     12:30:05, and whether 12:30 is hours:minutes or minutes:seconds
      date_stamps.py      dates: time zones, and whether the day or the month comes first
    experiments.py        splits the rows into experiments in which time rises, by these steps
      ordering.py         newest first, rows out of order, and time that starts again
      rollover.py         past midnight, or past 59:59
      daylight_saving.py  finds the changes, by `zones.py`; `repeated_hour.py` places the hour that comes twice
      repeated_stamps.py  several rows with one stamp, which `coarse_stamps.py` may spread
    selection.py          --from, --to and --exclude, whose values `bounds.py` reads
    grid.py               puts the experiments on the grid, by these steps
      on_change.py        which signals were logged only when they changed, by the signs in `silences.py`
      period.py           whether the rows are evenly spaced, and the grid's period if they are not
      resampling.py       holds an input, and interpolates an output

They share `units.py` (s, min, 500ms), `clock.py` (what the stamps mean) and `samples.py` (stamps with their values).
The thresholds of each step stand at the top of its file.
"""
