"""The table and the charts of a run that has a front."""

import csv
import io
from pathlib import Path

from evo.core.result import RunResult
from evo.files.cells import as_text
from evo.storage import write_text, writing_to

TABLE, CHART = "front.csv", "front.png"


def write_front(result: RunResult, folder: Path) -> list[str]:
    """A row for each member, numbered from 1. Returns the names of the files written."""
    if not result.front:
        return []
    headings, rows = result.front_table()
    table = csv.writer(text := io.StringIO(), lineterminator="\n")
    table.writerows([map(as_text, headings), *rows])
    write_text(folder / TABLE, text.getvalue())
    return [TABLE]


def draw_front_of(result: RunResult, folder: Path) -> list[str]:
    if not result.front:
        return []
    from evo.reports.front import draw_front

    with writing_to(folder):
        draw_front(result, folder / CHART)
    return [CHART]
