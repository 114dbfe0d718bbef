"""Tells what each sheet of a workbook holds, by its title and else by its content."""

from collections.abc import Mapping
from itertools import permutations
from typing import NamedTuple

from evo.errors import InputError
from evo.shop.formats.numbers import looks_like_number
from evo.shop.formats.side_files import SIDE_TABLES, side_table
from evo.shop.formats.tables import headings
from evo.shop.formats.tables.context import Context
from evo.shop.formats.tables.header_rows import Header, counts_up, find_header, missing_header
from evo.shop.formats.tables.headings import Fit
from evo.shop.formats.tables.jobs import JOB_MEANINGS
from evo.shop.formats.tables.sheets import Sheet, is_digits
from evo.shop.formats.tables.table import most
from evo.shop.formats.tables.unstated import refuse_orders_by_product

_ROUTE_WORDS = {"route", "routes", "routing", "routings", "sequence", "machines", "machine"}
# These titles are as likely on the main sheet.
_BY_CONTENT = ("jobs", "routes")
_DETAILS = {*JOB_MEANINGS, "quantity", "priority", "multiplier"}


class _Grid(NamedTuple):
    """A sheet whose first column names its rows."""

    title: str
    sheet: Sheet
    header: Header
    headings: list[str]
    names: list[str]
    cells: list[list[str]]

    @property
    def is_matrix(self) -> bool:
        """Whether each row has its own name, and most headings mean nothing in particular."""
        fits = (headings.guesses(heading).values() for heading in self.headings)
        is_plain = most(min(each, default=Fit.WEAK) is Fit.WEAK for each in fits)
        return is_plain and len(self.headings) > 1 and len(set(self.names)) == len(self.names) > 0

    @property
    def has_routes(self) -> bool:
        """Whether each row names machines, or has each machine's number once."""
        if not any(looks_like_number(cell) for row in self.cells for cell in row):
            return all(self.cells)
        return all(counts_up(sorted(row, key=lambda cell: (len(cell), cell))) for row in self.cells)


def sort_sheets(
    sheets: Mapping[str, Sheet], context: Context
) -> tuple[Sheet, list[tuple[str, Sheet]]]:
    """The main sheet, and each side table with its kind."""
    left = {title: sheet for title, sheet in sheets.items() if sheet.rows}
    grids = [grid for title, sheet in left.items() if (grid := _grid(title, sheet, context))]
    sides: list[tuple[str, Sheet]] = []
    main: _Grid | None = None
    if pair := _times_and_routes(grids):
        main = pair[0]
        sides.append(("routes", left.pop(pair[1].title)))
        del left[main.title]
    lists_work = {grid.title for grid in grids if _lists_work(grid, context)}
    for title in list(left):
        if (kind := side_table(title)) and kind not in _BY_CONTENT and title not in lists_work:
            sides.append((kind, left.pop(title)))
    for sheet in left.values():
        _refuse_mistitled(sheet, context)
    grids = [grid for grid in grids if grid.title in left]
    for orders, routed in permutations(grids, 2):
        if _lists_operations(routed, context) and not _lists_operations(orders, context):
            header = orders.header.row
            rows = [row for row in orders.sheet.rows if row.number > header.number]
            refuse_orders_by_product(orders.sheet.title, header, rows, routed.names, context)
    details = [grid for grid in grids if _has_only_details(grid, context)]
    if main is None:
        main = _main_sheet([grid for grid in grids if grid not in details] or details)
        del left[main.title]
    for grid in details:
        if grid is not main and set(grid.names) & {c for row in main.sheet.rows for c in row.cells}:
            sides.append(("jobs", left.pop(grid.title)))
    for sheet in left.values():
        context.account.unused.append(sheet.title)
        if _has_numbers(sheet):
            kinds = ", ".join(kind for kind in SIDE_TABLES if kind not in _BY_CONTENT)
            remedy = f"name it for what it holds ({kinds}), or else hide it"
            context.account.warn(f"{sheet.title} is not read; {remedy}")
    return main.sheet, sides


def _grid(title: str, sheet: Sheet, context: Context) -> _Grid | None:
    if (header := find_header(sheet.rows, ["job"], context)) is None:
        return None
    cells = header.row.cells
    named = (column for column, cell in enumerate(cells) if "job" in context.guesses(cell))
    first = header.corner if header.corner is not None else next(named)
    rows = [row for row in sheet.rows if row.number > header.row.number]
    others = [column for column, cell in enumerate(cells) if cell and column != first]
    return _Grid(
        title,
        sheet,
        header,
        [cells[column] for column in others],
        [row.at(first) for row in rows],
        [[cell for column in others if (cell := row.at(column))] for row in rows],
    )


def _times_and_routes(grids: list[_Grid]) -> tuple[_Grid, _Grid] | None:
    """Two matrices of the same jobs, of which one is titled or filled like routes."""
    matrices = [grid for grid in grids if grid.is_matrix]

    def evidence(grid: _Grid) -> int:
        """Above 0 for routes and below 0 for times. A title counts twice as much as the cells."""
        words = set(headings.words(grid.title))
        is_timed = "duration" in headings.guesses(grid.title) or bool(words & {"time", "times"})
        return 2 * (bool(words & _ROUTE_WORDS) and not is_timed) + grid.has_routes - 2 * is_timed

    for routes in sorted(matrices, key=evidence, reverse=True)[:1]:
        same_jobs = [g for g in matrices if g is not routes and set(g.names) == set(routes.names)]
        times = [g for g in same_jobs if evidence(g) < evidence(routes) and _has_numbers(g.sheet)]
        if len(times) == 1 and evidence(routes) > 0:
            return times[0], routes
    return None


def _lists_work(grid: _Grid, context: Context) -> bool:
    """Whether a sheet titled like a side table, such as "Maintenance", has jobs and their times."""
    found = [context.guesses(heading) for heading in grid.header.row.filled]
    has_jobs = any(each.get("job", Fit.WEAK) <= Fit.PLAIN for each in found)
    meanings = {key for each in found for key, fit in each.items() if fit < Fit.WEAK}
    is_square = set(grid.headings) & set(grid.names)
    return has_jobs and not is_square and not meanings & {"from", "start", "days", "available"}


def _lists_operations(grid: _Grid, context: Context) -> bool:
    found = {meaning for heading in grid.headings for meaning in context.guesses(heading)}
    return bool(found & {"duration", "duration-per-piece"})


def _has_only_details(grid: _Grid, context: Context) -> bool:
    """Whether a sheet describes jobs, but gives neither machines nor times."""
    found = [context.guesses(heading) for heading in grid.headings]
    if not any(each.keys() & _DETAILS for each in found) or len(set(grid.names)) < len(grid.names):
        return False
    rows = [row for row in grid.sheet.rows if row.number > grid.header.row.number]
    for column, heading in enumerate(grid.header.row.cells):
        meanings = context.guesses(heading).keys()
        is_unknown = heading in grid.headings and not meanings and not headings.is_detail(heading)
        if meanings & {"machine", "options", "duration", "route"} and heading in grid.headings:
            return False
        if is_unknown and any(looks_like_number(row.at(column)) for row in rows):
            return False
    return True


def _main_sheet(grids: list[_Grid]) -> _Grid:
    # A cover sheet may have a cell such as "Name", but it has no times.
    timed = [grid for grid in grids if _has_numbers(grid.sheet)] or grids[:1]
    timed = [grid for grid in timed if grid.header.is_sure] or timed
    if not timed:
        raise missing_header("every sheet", "job")
    if len(timed) > 1:
        raise InputError(
            f"{timed[0].sheet.title} and {timed[1].sheet.title} both seem to list jobs; merge "
            "them or hide one, or name them 'routes' and 'times' if they hold those"
        )
    return timed[0]


def _has_numbers(sheet: Sheet) -> bool:
    return any(is_digits(cell) for row in sheet.rows for cell in row.cells)


def _refuse_mistitled(sheet: Sheet, context: Context) -> None:
    """Other sheets are passed over, which must not happen to one that holds constraints."""
    for kinds, key, companions in (
        ("'breaks' or 'shifts'", "machine", {"start", "from", "available"}),
        ("'transport' or 'changeovers'", "from", {"to"}),
    ):
        header = find_header(sheet.rows, [key], context)
        found = [context.guesses(cell) for cell in header.row.filled] if header else []
        plain = {meaning for each in found for meaning, fit in each.items() if fit is Fit.PLAIN}
        has_jobs = key == "machine" and any("job" in each for each in found)
        if key in plain and plain & companions and not has_jobs:
            raise InputError(f"{sheet.title} seems to be a side table; name it {kinds}, or hide it")
