"""NumPy archives."""

from pathlib import Path

import numpy as np

from recursid.data.formats.table import Query, RawTable, reading_as
from recursid.data.formats.variables import arrays_in, columns_of, table_of_variables


def read_npz(path: Path, query: Query) -> RawTable:
    with reading_as("a NumPy archive without pickles"), path.open("rb") as file:
        variables = dict(np.lib.npyio.NpzFile(file, allow_pickle=False))
    groups = {name: columns_of(name, array) for name, array in arrays_in(variables)}
    return table_of_variables(groups, query)
