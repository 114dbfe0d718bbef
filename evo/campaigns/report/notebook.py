"""What a notebook shows of a campaign or sweep."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from evo.reports.tables import Table, html_text

_MOST_ROWS = 20


def summary_html(paragraphs: Iterable[str], table: Table, report: Path) -> str:
    lead = "".join(f"<p>{html_text(each)}</p>" for each in paragraphs)
    last = f"The whole report is {report}."
    if len(table.rows) > _MOST_ROWS:
        last = f"These are the first {_MOST_ROWS} of {len(table.rows):,} rows. {last}"
    return f"{lead}{replace(table, rows=table.rows[:_MOST_ROWS]).html()}<p>{html_text(last)}</p>"
