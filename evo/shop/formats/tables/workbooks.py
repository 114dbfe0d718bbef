"""The worksheets of an xlsx file as sheets of text."""

import io
import re
import warnings
from collections.abc import Iterator
from datetime import date, datetime, time
from typing import Any
from zipfile import ZipFile

from evo import limits
from evo.errors import InputError
from evo.files.text import naming, quoted, require_few_values
from evo.shop.formats.side_files import side_table
from evo.shop.formats.tables.sheets import (
    MAIN_TABLE_ROWS,
    Row,
    Sheet,
    as_cell,
    is_digits,
    require_few_rows,
    trim,
)

_ZIP_MARK = b"PK\x03\x04"
_LEGACY_MARK = b"\xd0\xcf\x11\xe0"
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(?:row|col) [^<>]*hidden=["'](?:1|true)""")
_MERGED_RANGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_READ_IF_HIDDEN = ("machines", "breaks", "transport")
_LEADING_ZEROS = re.compile("00+")
# Halves of characters, from D800 to DFFF, and the null character are left as they are spelled.
_ESCAPE = re.compile(r"_x(?![Dd][89A-Fa-f]|0000)([0-9A-Fa-f]{4})_")
# A time of day of 24:00 is stored as day number 1.
_FIRST_DAY = date(1900, 1, 1)
_RESPELLED = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": (
        b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    ),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
    b"_x005F_": b"_x005f_",
}


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP_MARK, _LEGACY_MARK))


def read_workbook(data: bytes) -> dict[str, Sheet]:
    """Each worksheet by its title, without hidden ones but for the three that always count."""
    if data.startswith(_LEGACY_MARK):
        raise InputError("this workbook is an old .xls or has a password; save it as plain .xlsx")
    try:
        with ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            unpacked = sum(member.file_size for member in archive.infolist())
            limits.require_at_most(
                unpacked,
                limits.UNPACKED_WORKBOOK_BYTES,
                "bytes of unpacked workbook",
                "copy the shop's sheets to a new workbook, or save them as CSV",
            )
            return dict(_Workbook(_as_openpyxl_reads_it(data, archive), archive).sheets())
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:  # A damaged workbook fails in zipfile, zlib, XML or openpyxl.
        raise InputError(
            f"not a readable xlsx workbook ({quoted(str(error), 80)}); "
            "open it in a spreadsheet and save it as .xlsx"
        ) from None


class _Workbook:
    def __init__(self, data: bytes, archive: ZipFile) -> None:
        self._data = data
        self._archive = archive
        self._cells_seen = 0

    def sheets(self) -> Iterator[tuple[str, Sheet]]:
        for worksheet in self._load(data_only=True).worksheets:
            if worksheet.sheet_state == "visible" or side_table(worksheet.title) in _READ_IF_HIDDEN:
                title = f"sheet {worksheet.title!r}"
                with naming(title):
                    sheet = self._read(worksheet, title)
                yield worksheet.title, sheet

    def _load(self, *, data_only: bool) -> Any:
        from openpyxl import load_workbook

        content = io.BytesIO(self._data)
        return load_workbook(content, read_only=True, data_only=data_only, keep_links=False)

    def _read(self, worksheet: Any, title: str) -> Sheet:
        # Streaming is slow to count rows and blind to merged cells, so the XML is searched too.
        xml = self._archive.read(worksheet._worksheet_path)
        most_rows = limits.FILE_LINES if side_table(worksheet.title) else MAIN_TABLE_ROWS
        require_few_rows(xml.count(b"</v></c></row>") + xml.count(b"</is></c></row>"), most_rows)
        formulas = self._formula_cells(worksheet.title) if _FORMULA.search(xml) else set()
        sheet = Sheet(title, [], has_hidden_cells=bool(_HIDDEN.search(xml)))
        for number, cells in self._rows(worksheet):
            texts = [_text(cell) for cell in cells]
            for column, cell in enumerate(cells):
                if fault := _fault(cell, is_formula=(number, column) in formulas):
                    sheet.faults[number, column] = fault
                    texts[column] = texts[column] or "="
            if any(texts):
                sheet.rows.append(Row(number, texts))
        self._unmerge(sheet, [match[1].decode() for match in _MERGED_RANGE.finditer(xml)])
        return sheet

    def _rows(self, worksheet: Any) -> Iterator[tuple[int, Any]]:
        worksheet.reset_dimensions()  # The size that a worksheet declares is often wrong.
        for number, cells in enumerate(worksheet.iter_rows(), 1):
            require_few_rows(number, limits.FILE_LINES)
            self._count(len(cells))
            yield number, cells

    def _count(self, cells: int) -> None:
        self._cells_seen += cells
        require_few_values(self._cells_seen)

    def _formula_cells(self, title: str) -> set[tuple[int, int]]:
        return {
            (number, column)
            for number, cells in self._rows(self._load(data_only=False)[title])
            for column, cell in enumerate(cells)
            if cell.data_type == "f"
        }

    def _unmerge(self, sheet: Sheet, ranges: list[str]) -> None:
        """A cell merged downwards holds for each of its rows. A number merged across is unclear."""
        from openpyxl.utils import range_boundaries

        rows = {row.number: row for row in sheet.rows}
        for left, top, right, bottom in map(range_boundaries, ranges):
            column = left - 1
            text = rows[top].at(column) if top in rows else ""
            if right > left and is_digits(text):
                sheet.faults[top, column] = "the number spans several columns; unmerge the cells"
            elif right == left and text:
                self._count(abs(bottom - top))
                for row in filter(None, map(rows.get, range(top + 1, bottom + 1))):
                    self._count(max(0, left - len(row.cells)))
                    row.cells.extend([""] * (left - len(row.cells)))
                    row.cells[column] = text


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return trim(_unescaped(value) if "_x" in value else value)
    if type(value) is int and value >= 0 and _LEADING_ZEROS.fullmatch(cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    if isinstance(value, datetime) and value.date() <= _FIRST_DAY and value.time() == time():
        return "24:00"
    if isinstance(value, datetime) and "h" in cell.number_format.lower():
        # A midnight whose format shows the time of day is meant as that time.
        return as_cell(value) if value.time() != time() else value.isoformat()
    return as_cell(value)


def _unescaped(text: str) -> str:
    """A workbook spells a carriage return as _x000D_, and other control characters likewise."""
    plain = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return plain.replace("\r\n", "\n").replace("\r", "\n")


def _as_openpyxl_reads_it(data: bytes, archive: ZipFile) -> bytes:
    """The workbook with the usual namespaces in place of those of Strict Open XML.

    Escaped underscores are respelled too, since openpyxl would undo only a part of their escape.
    """
    names = archive.namelist()
    telling = (name for name in names if name.endswith(("workbook.xml", "sharedStrings.xml")))
    if not any(old in archive.read(name) for name in telling for old in _RESPELLED):
        return data
    copy = io.BytesIO()
    with ZipFile(copy, "w") as rewritten:
        for name in names:
            content = archive.read(name)
            for old, new in _RESPELLED.items():
                content = content.replace(old, new)
            rewritten.writestr(name, content)
    return copy.getvalue()


def _fault(cell: Any, *, is_formula: bool) -> str | None:
    if cell.data_type == "e":
        return f"the cell shows the error {quoted(str(cell.value))}; correct its formula"
    if is_formula and cell.value is None and cell.data_type != "str":
        return (
            "the formula has no saved result; open the workbook in a spreadsheet and save it, "
            "or type the value"
        )
    return None
