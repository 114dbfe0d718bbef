"""Rows of names and numbers as the bytes of a CSV, TSV or xlsx file."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from datetime import datetime

from evo.files.cells import as_text
from evo.shop.formats.numbers import Number, spell

Value = str | Number | float | datetime | None
Rows = Sequence[Sequence[Value]]

DELIMITERS = {".csv": ",", ".tsv": "\t"}
_NARROWEST_COLUMN, _WIDEST_COLUMN = 10, 50
_DATE_FORMAT = "yyyy-mm-dd hh:mm"
# Text such as _x000D_ would be taken for an escaped character, unless its underscore is escaped.
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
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
        if isinstance(value, datetime):
            dated = WriteOnlyCell(sheet, value)
            dated.number_format = _DATE_FORMAT + (":ss" if value.second else "")
            return dated
        if not isinstance(value, str) or not value:
            return None if value == "" else value
        legal = ILLEGAL_CHARACTERS_RE.sub("\ufffd", value).translate(_NOT_IN_XML)
        text = WriteOnlyCell(sheet, _LIKE_AN_ESCAPE.sub("_x005F_", legal))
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
    if isinstance(value, datetime):
        return value.isoformat()
    return value if value is None or isinstance(value, float) else spell(value)
