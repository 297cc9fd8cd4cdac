"""Parquet files, with the index that pandas stores in them."""

from pathlib import Path

import pandas as pd

from recursid.data.formats.table import Query, RawTable, has_time_type, reading_as
from recursid.data.formats.time_patterns import TIME_NAME
from recursid.data.formats.variables import table_of_variables


def read_parquet(path: Path, query: Query) -> RawTable:
    with reading_as("Parquet"):
        frame = pd.read_parquet(path)
    columns = []
    for name, column in frame.items():
        columns.append(column.reset_index(drop=True).rename(str(name)))
    columns += _index_columns(frame.index)
    table = table_of_variables({str(column.name): [column] for column in columns}, query)

    if has_time_type(frame.index):
        table.times = [columns[-1]]
        table.times_optional = True
    elif table.unused_time is None:
        level_names = map(str, frame.index.names)
        table.unused_time = next(filter(TIME_NAME.search, level_names), None)
    return table


def _index_columns(index: pd.Index) -> list[pd.Series]:
    """A column for each level of the index, unless it has just one, without a name or times, which counts rows."""
    several = index.nlevels > 1
    columns = []
    for place, name in enumerate(index.names):
        level = index.get_level_values(place)
        if several or name is not None or has_time_type(level):
            default_name = f"level_{place}" if several else "index"
            columns.append(pd.Series(level, name=str(name or default_name)))
    return columns
