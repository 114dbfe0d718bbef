"""Opens the main table, turning it first if its jobs run across the columns."""

from evo import limits
from evo.errors import InputError
from evo.files.text import quoted
from evo.shop.formats.tables import headings
from evo.shop.formats.tables.context import Context, column_advice
from evo.shop.formats.tables.header_rows import Header, counts_up, find_header, missing_header
from evo.shop.formats.tables.headings import Fit
from evo.shop.formats.tables.job_keys import (
    claim_job_key,
    claim_repeated_key,
    refuse_steps_without_jobs,
    split_labels,
    with_columns,
)
from evo.shop.formats.tables.sheets import Row, Sheet
from evo.shop.formats.tables.table import Table, most

_ROW_MEANINGS = {"machine", "duration", "weight", "release", "due", "deadline"}


def open_job_table(sheet: Sheet, context: Context, has_routes: bool) -> Table:
    """The table with a job in each row, and with its column of jobs claimed."""
    header = find_header(sheet.rows, ["job"], context)
    if header is None and context.choices.transpose and sheet.rows:
        header = Header(max(sheet.rows, key=lambda row: len(row.filled)))
    if header is None:
        raise missing_header(sheet.place("top rows"), "job")
    table = _with_second_header_row(Table(sheet, header, context))
    if not table.rows:
        raise table.row_fault(table.header, "nothing follows the header; add a row per job")
    first = min(table.guesses) if table.corner is None else table.corner
    turn = context.choices.transpose
    if has_routes and turn:
        raise InputError("times with routes always have a row per job; leave out --transpose")
    if turn is None and not has_routes and (turn := _is_turned(table, first)):
        table.warn("the jobs are read from across the columns; --no-transpose reads a job per row")
    if turn:
        table = _turned(table, first)
    if not has_routes and (split := split_labels(table)):
        return split
    if not (turn or has_routes or claim_job_key(table) or header.is_sure or table.offers("job")):
        if claim_repeated_key(table):
            return table
        lacks_jobs = _has_no_job_column(table)
        if lacks_jobs or table.corner in table.offers("step"):
            refuse_steps_without_jobs(table)
        if lacks_jobs:
            table = _with_numbered_jobs(table)
    _claim_job(table, is_guess=not (header.is_sure or turn or has_routes))
    return table


def _is_turned(table: Table, first: int) -> bool:
    across = [table.heading(column) for column in table.guesses if column > first]
    down = table.values(first)
    meanings_across = (table.guesses[c] for c in table.guesses if c > first)
    if not across or any(fit < Fit.WEAK for found in meanings_across for fit in found.values()):
        return False
    if most(map(headings.looks_like_machine, across)) or most(map(headings.looks_like_job, down)):
        return False
    if most(map(headings.looks_like_job, across)):
        return True
    corner = table.guesses.get(first, {})
    # A corner such as "machine/job" names the rows first.
    first_word = headings.guesses("".join(headings.words(table.heading(first))[:1]))
    if "job" not in corner and ("machine" in corner or "machine" in first_word):
        return Fit.SAID not in corner.values()
    are_headings = [
        any(fit < Fit.WEAK and key in _ROW_MEANINGS for key, fit in headings.guesses(name).items())
        for name in down[: limits.MACHINES]
    ]
    are_machines = list(map(headings.looks_like_machine, down[: limits.MACHINES]))
    if not most(map(max, are_headings, are_machines)):
        return False
    if (
        sum(are_headings) > 1
        or "job" not in corner
        or all(len(n) == 1 or n.isdigit() for n in across)
    ):
        return True
    table.warn(
        f"rows such as {quoted(down[0])} are read as jobs; if they are machines, use --transpose"
    )
    return False


def _turned(table: Table, first: int) -> Table:
    sheet = table.sheet.turned([table.header, *table.rows], first)
    header = sheet.rows[0]
    has_job_row = any("job" in table.context.guesses(cell) for cell in header.cells[1:])
    is_long = has_job_row and "job" not in table.context.guesses(header.at(0))
    turned = Table(sheet, Header(header), table.context)
    if not turned.rows:
        raise table.row_fault(table.header, "there is no column of a job; add one for each")
    if not is_long:
        turned.assign(0, "job")
    return turned


def _has_no_job_column(table: Table) -> bool:
    """Whether the first column holds machines or times. Numbers of jobs would rise."""
    if table.corner is None:
        return False
    is_long = table.corner in table.offers("machine", Fit.USUAL) and bool(table.offers("duration"))
    if is_long or Fit.SAID in table.guesses[table.corner].values():
        return True
    if not table.holds_numbers(table.corner):
        return False
    values = table.values(table.corner)
    rise = all(map(str.isdigit, values)) and values == sorted(
        set(values), key=lambda v: (len(v), v)
    )
    return headings.looks_like_machine(table.heading(table.corner)) or not rise


def _with_numbered_jobs(table: Table) -> Table:
    table.warn("no heading says 'job', so each row is read as a job, named J1, J2, ...")
    numbered = with_columns(table, {"job": [f"J{k}" for k in range(1, len(table.rows) + 1)]})
    numbered.is_job_guessed = True
    return numbered


def _claim_job(table: Table, is_guess: bool) -> None:
    corner, offered = table.corner, table.offers("job")
    if "job" in table.columns:
        return
    if corner is not None and not (offered and all(map(str.isdigit, table.values(corner)))):
        table.assign(corner, "job")
        if is_guess and "job" not in table.guesses.get(corner, {}):
            table.is_job_guessed = True
            table.warn(
                f"no heading says 'job', so {quoted(table.heading(corner))} is read as the jobs; "
                f"confirm with {column_advice(table.heading(corner), 'job')}"
            )
        return
    if not offered:
        table.require("job")
    # Beside an order and a part, a plain "id" or "name" only labels the row.
    table.assign(min(offered, key=lambda column: _rank_as_job(table, column)), "job")


def _rank_as_job(table: Table, column: int) -> tuple[bool, bool, Fit, bool, int]:
    fit, word = table.guesses[column]["job"], headings.keyword(table.heading(column))
    values = table.values(column)
    has_steps = bool(table.offers("machine", Fit.USUAL)) and len(table.offers("job")) > 1
    labels_rows = has_steps and word in ("id", "name") and len(set(values)) == len(values)
    may_be_step = "step" in table.guesses[column] and counts_up(sorted(set(values)))
    return fit is not Fit.SAID, labels_rows, fit, may_be_step, column


def _with_second_header_row(table: Table) -> Table:
    """Join a header of two rows, such as `op 1` and `op 2` above `machine` and `time` twice."""
    second = table.rows[0] if table.rows else Row(0, [])
    below = [cell for column, cell in enumerate(second.cells) if cell != table.header.at(column)]
    found = [headings.guesses(cell).keys() for cell in below if cell]
    kinds = ({"machine"}, {"duration"})
    if not all(any(each & kind for each in found) for kind in kinds) or len(found) < 4:
        return table
    if not all(found) or len(set(filter(None, below))) == len(found):
        return table
    cells, above = [], ""
    for column in range(max(len(second.cells), len(table.header.cells))):
        top, low = table.header.at(column), second.at(column)
        above = top or above
        cells.append(f"{above} {low}".strip() if low and low != top else top)
    header = Row(second.number, cells)
    sheet = table.sheet.with_rows([header, *table.rows[1:]])
    return Table(sheet, Header(header, table.corner), table.context)
