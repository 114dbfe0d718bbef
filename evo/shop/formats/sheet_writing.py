"""Rows of names and numbers as the bytes of a CSV, TSV or xlsx file."""

import csv
import io
from collections.abc import Mapping, Sequence

from evo.files.cells import as_text
from evo.shop.formats.numbers import Number, spell

Value = str | Number | float | None
Rows = Sequence[Sequence[Value]]

DELIMITERS = {".csv": ",", ".tsv": "\t"}
_NARROWEST_COLUMN, _WIDEST_COLUMN = 10, 50
_NOT_IN_XML = dict.fromkeys((0xFFFE, 0xFFFF), "\ufffd")


def delimited_bytes(rows: Rows, delimiter: str) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(map(_spell_cell, row) for row in rows)
    content = text.getvalue()
    # Excel takes a file without the mark to be in the local code page.
    return content.encode("utf-8" if content.isascii() else "utf-8-sig")


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(value: Value) -> object:
        if not isinstance(value, str):
            return value
        legal = ILLEGAL_CHARACTERS_RE.sub("\ufffd", value).translate(_NOT_IN_XML)
        text = WriteOnlyCell(sheet, legal)
        text.data_type = "s"  # Else a name such as =1+1 is stored as a formula.
        return text

    workbook = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes = "A2"
        for column, values in enumerate(zip(*rows, strict=True), 1):
            longest = max(len(str(value)) for value in values)
            width = min(max(longest + 2, _NARROWEST_COLUMN), _WIDEST_COLUMN)
            sheet.column_dimensions[get_column_letter(column)].width = width
        for row in rows:
            sheet.append([cell(value) for value in row])
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _spell_cell(value: Value) -> str | float | None:
    if isinstance(value, str):
        return as_text(value)
    return value if value is None or isinstance(value, float) else spell(value)
