"""Tables of named fields, which kernels read as `table[row].field`."""

import numpy as np
from numpy.typing import ArrayLike

from evo.kernels.arrays import Array, Times

# A NumPy array whose entries are records. A comment beside each such field names their type.
Table = Array
# In place of the number of an operation, an option or a machine, where there is none.
NONE = -1


def record(*fields: str) -> np.dtype[np.void]:
    """The type of a record of integers."""
    return np.dtype([(name, np.int64) for name in fields], align=True)


def table_of(kind: np.dtype[np.void], rows: int, **columns: ArrayLike) -> Table:
    """A table with the given columns. The others hold zeros."""
    table = np.zeros(rows, kind)
    for name, values in columns.items():
        table[name] = values
    return table


def ranges_of(counts: ArrayLike) -> tuple[Times, Times]:
    """Where each group begins and stops, if groups of these sizes follow each other."""
    stops = np.cumsum(counts, dtype=np.int64)
    return stops - np.asarray(counts, np.int64), stops
