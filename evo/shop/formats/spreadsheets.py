"""Gathers the tables of one shop from a workbook or a CSV file, and from the files beside it."""

import logging
from pathlib import Path

from evo import limits
from evo.errors import InputError
from evo.files.text import decode, naming, read_bytes
from evo.shop.formats.choices import Choices
from evo.shop.formats.delimited import find_delimiter, read_delimited
from evo.shop.formats.draft import Draft
from evo.shop.formats.headers import find_header, find_open_corner, meaning
from evo.shop.formats.job_table import read_jobs
from evo.shop.formats.sheets import MAIN_TABLE_ROWS, Sheet, is_digits
from evo.shop.formats.side_files import find_lookalikes, find_side_files, side_table
from evo.shop.formats.side_tables import add_breaks, add_machines, add_transport
from evo.shop.formats.table import Table, missing_header, require_one_unit
from evo.shop.formats.workbooks import read_workbook
from evo.shop.model.instance import ShopKind

log = logging.getLogger(__name__)

# In the order of reading: the machines table may add machines that the others name.
_READERS = {"machines": add_machines, "breaks": add_breaks, "transport": add_transport}
_KEY_COLUMNS = {"machines": "machine", "breaks": "machine", "transport": "from"}


def draft_from_text(text: str, delimiter: str, path: Path, choices: Choices) -> Draft:
    main = read_delimited(text, delimiter, MAIN_TABLE_ROWS)
    return _assemble(main, _read_side_files(path), choices.shop)


def draft_from_workbook(data: bytes, path: Path, choices: Choices) -> Draft:
    sheets = {title: sheet for title, sheet in read_workbook(data).items() if sheet.rows}
    sides = [(kind, sheet) for title, sheet in sheets.items() if (kind := side_table(title))]
    others = [sheet for title, sheet in sheets.items() if not side_table(title)]
    for sheet in others:
        _refuse_mistitled(sheet)
    main = _main_sheet(others)
    draft = _assemble(main, sides + _read_side_files(path), choices.shop)
    for sheet in main, *(sheet for _, sheet in sides):
        if sheet.has_hidden_cells:
            remedy = "delete any that are no part of the shop"
            log.warning(f"{path}: {sheet.title}: hidden rows and columns are read too; {remedy}")
    for sheet in others:
        if sheet is not main and _has_numbers(sheet):
            remedy = "name it machines, breaks or transport if it holds those, or else hide it"
            log.warning(f"{path}: {sheet.title} is not read; {remedy}")
    return draft


def _assemble(main: Sheet, sides: list[tuple[str, Sheet]], shop: ShopKind | None) -> Draft:
    jobs = Table(main, "job")
    tables: dict[str, Table] = {}
    for kind, sheet in sides:
        if kind in tables:
            first = tables[kind].sheet.title
            raise InputError(f"{first} and {sheet.title} both list {kind}; keep one")
        tables[kind] = Table(sheet, _KEY_COLUMNS[kind])
    require_one_unit([jobs, *tables.values()])
    draft = read_jobs(jobs, shop)
    for kind, add in _READERS.items():
        if kind in tables:
            add(draft, tables[kind])
    return draft


def _read_side_files(path: Path) -> list[tuple[str, Sheet]]:
    for file, proper in find_lookalikes(path):
        log.warning(f"{file} is not read; name it {proper.name} if it belongs to {path.name}")
    return [(kind, _read_side_file(file, kind)) for kind, file in find_side_files(path)]


def _read_side_file(path: Path, kind: str) -> Sheet:
    with naming(path.name):
        text = decode(read_bytes(path))
        delimiter = find_delimiter(text, _KEY_COLUMNS[kind]) or ","
        return read_delimited(text, delimiter, limits.FILE_LINES, path.name)


def _main_sheet(sheets: list[Sheet]) -> Sheet:
    headed = [sheet for sheet in sheets if find_header(sheet.rows, "job")]
    headed += [sheet for sheet in sheets if sheet not in headed and find_open_corner(sheet.rows)]
    # A cover sheet may have a cell such as "Name", but it has no times.
    timed = [sheet for sheet in headed if _has_numbers(sheet)] or headed[:1]
    if not timed:
        raise missing_header("every sheet", "job")
    if len(timed) > 1:
        raise InputError(
            f"{timed[0].title} and {timed[1].title} both seem to list jobs; merge them, or hide one"
        )
    return timed[0]


def _has_numbers(sheet: Sheet) -> bool:
    return any(is_digits(cell) for row in sheet.rows for cell in row.cells)


def _refuse_mistitled(sheet: Sheet) -> None:
    """Other sheets are passed over, which must not happen to one that holds constraints."""
    for kind, key, companions in (
        ("breaks", "machine", {"start", "from", "available"}),
        ("transport", "from", {"to"}),
    ):
        header = find_header(sheet.rows, key)
        meanings = set(map(meaning, header.filled)) if header else set()
        if meanings & companions and not (kind == "breaks" and "job" in meanings):
            raise InputError(f"{sheet.title} seems to list {kind}; name it {kind!r}, or hide it")
