"""Gathers the tables of one shop from a workbook or a CSV file, and from the files beside it."""

from collections.abc import Callable
from pathlib import Path

from evo import limits
from evo.errors import InputError
from evo.files.text import decode, naming, quoted, read_bytes
from evo.shop.formats.draft import Draft
from evo.shop.formats.side_files import find_lookalikes, find_side_files
from evo.shop.formats.tables import calendars, transitions
from evo.shop.formats.tables.context import Context
from evo.shop.formats.tables.delimited import find_delimiter, read_delimited
from evo.shop.formats.tables.header_rows import find_header, missing_header
from evo.shop.formats.tables.headings import Fit, folded
from evo.shop.formats.tables.jobs import (
    JOB_MEANINGS,
    Step,
    claim_job_columns,
    describe_job,
    one_row_per_job,
    resolve_predecessors,
)
from evo.shop.formats.tables.machines import Lookup, multiply_machines, order_machines, read_counts
from evo.shop.formats.tables.orientation import open_job_table
from evo.shop.formats.tables.shapes import read_jobs
from evo.shop.formats.tables.sheet_roles import sort_sheets
from evo.shop.formats.tables.sheets import MAIN_TABLE_ROWS, Sheet
from evo.shop.formats.tables.table import Table
from evo.shop.formats.tables.unstated import refuse_orders_by_product, review_unread_columns
from evo.shop.formats.tables.workbooks import read_workbook

_READERS: dict[str, Callable[[Draft, Table, Lookup], None]] = {
    "machines": calendars.add_machine_hours,
    "breaks": calendars.add_breaks,
    "holidays": calendars.add_holidays,
    "shifts": calendars.add_shifts,
    "transport": transitions.add_transport,
    "changeovers": transitions.add_changeovers,
}
# The meanings by which each side table's header is found. The first is named if it is missing.
_KEYS = {
    "jobs": ["job"],
    "routes": ["job"],
    "machines": ["machine", "job"],
    "breaks": ["machine", "start", "from"],
    "holidays": ["start", "from", "machine"],
    "shifts": ["days", "machine"],
    "transport": ["from"],
    "changeovers": ["from"],
}

Sides = list[tuple[str, Sheet]]


def draft_from_text(text: str, delimiter: str, path: Path, context: Context) -> Draft:
    main = read_delimited(text, delimiter, MAIN_TABLE_ROWS)
    return draft_from_sheets(main, _read_side_files(path, context), context)


def draft_from_workbook(data: bytes, path: Path, context: Context) -> Draft:
    main, sides = sort_sheets(read_workbook(data), context)
    for sheet in main, *(sheet for _, sheet in sides):
        if sheet.has_hidden_cells:
            remedy = "move any that are no part of the shop to a hidden sheet"
            context.account.warn(f"{sheet.title}: hidden rows and columns are read too; {remedy}")
    return draft_from_sheets(main, sides + _read_side_files(path, context), context)


def draft_from_sheets(main: Sheet, sides: Sides, context: Context) -> Draft:
    jobs = open_job_table(main, context, has_routes="routes" in dict(sides))
    context.take_said(jobs.header.cells)
    tables: dict[str, Table] = {}
    for kind, sheet in sides:
        if kind in tables:
            first = tables[kind].sheet.title
            raise InputError(f"{first} and {sheet.title} both list {kind}; merge them")
        tables[kind] = _open_side_table(kind, sheet, context)
    context.require_all_said_used()
    listed = tables["machines"].values("machine") if "machines" in tables else []
    draft = read_jobs(jobs, tables.pop("routes", None), set(map(folded, listed)))
    if "jobs" in tables:
        _add_job_details(draft, tables["jobs"])
    resolve_predecessors(draft.jobs)
    machines = _settle_machines(draft, jobs, tables.get("machines"))
    if "duration-per-piece" in jobs.columns and not any(
        "multiplier" in table.columns for table in (jobs, *tables.values())
    ):
        jobs.warn(
            f"{quoted(jobs.heading('duration-per-piece'))} is for one piece, and there is no "
            "quantity, so each job is one piece; add a column 'quantity' for more"
        )
    review_unread_columns(jobs)
    jobs.finish()
    for kind, table in tables.items():
        if kind in _READERS:
            _READERS[kind](draft, table, machines)
        review_unread_columns(table)
        table.finish()
    draft.unit_in_headings = context.unit
    return draft


def _open_side_table(kind: str, sheet: Sheet, context: Context) -> Table:
    header = find_header(sheet.rows, _KEYS[kind], context)
    if header is None:
        raise missing_header(sheet.place("top rows"), _KEYS[kind][0])
    table = Table(sheet, header, context)
    context.take_said(table.header.cells)
    if kind in ("jobs", "routes", "machines"):
        key = _KEYS[kind][0]
        table.claim(key, worst=Fit.USUAL)
        if key not in table.columns:
            # The first column names the rows, whatever stands above it.
            table.assign(min(table.guesses) if header.corner is None else header.corner, key)
    elif header.corner is not None and kind in ("breaks", "shifts") and not table.offers("machine"):
        table.assign(header.corner, "machine")
    return table


def _settle_machines(draft: Draft, jobs: Table, machines: Table | None) -> Lookup:
    if machines:
        order_machines(draft, machines)
    counts = read_counts(draft, jobs, is_main=True)
    if machines:
        counts |= read_counts(draft, machines, is_main=False)
    lookup = multiply_machines(draft, counts)
    has_options = any(each.options[1:] for job in draft.jobs for each in job.operations())
    if has_options and draft.shop == "flow" and jobs.context.choices.shop is None:
        # A flow shop with several machines at a stage is a job shop with options.
        draft.shop = "job"
    return lookup


def _add_job_details(draft: Draft, table: Table) -> None:
    """A table with a row per job gives its weight, dates and so on, beside its operations."""
    names = [job.name for job in draft.jobs]
    refuse_orders_by_product(table.sheet.title, table.header, table.rows, names, table.context)
    claim_job_columns(table, Fit.WEAK)
    table.refuse_typos(JOB_MEANINGS)
    jobs = Lookup("job", names)
    for row in one_row_per_job(table):
        for number in jobs.numbers(table, row, "job"):
            job = draft.jobs[number]
            describe_job(job, table, [row], [Step(each, [row]) for each in job.operations()])


def _read_side_files(path: Path, context: Context) -> Sides:
    for file, proper in find_lookalikes(path):
        context.account.warn(
            f"{file.name} is not read; name it {proper.name} if it belongs to {path.name}"
        )
    sides = []
    for kind, file in find_side_files(path):
        with naming(file.name):
            text = decode(read_bytes(file))
            delimiter = find_delimiter(text, _KEYS[kind], context) or ","
            sides.append((kind, read_delimited(text, delimiter, limits.FILE_LINES, file.name)))
    return sides
