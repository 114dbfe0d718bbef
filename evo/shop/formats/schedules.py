"""Writes a schedule as a table."""

from collections.abc import Sequence
from pathlib import Path

from evo.errors import InputError
from evo.shop.formats.tables.sheet_writing import DELIMITERS, Rows, delimited_bytes, workbook_bytes
from evo.shop.model.schedule import ScheduledOperation


def write_schedule(operations: Sequence[ScheduledOperation], path: Path) -> None:
    """Write the columns job, machine, start and end, replacing any file at `path`."""
    rows: Rows = [ScheduledOperation._fields, *operations]
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        path.write_bytes(workbook_bytes({"schedule": rows}))
    elif suffix in DELIMITERS:
        path.write_bytes(delimited_bytes(rows, DELIMITERS[suffix]))
    else:
        raise InputError(f"{path}: a schedule is a table; end the name in .csv, .tsv or .xlsx")
