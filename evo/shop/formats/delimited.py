"""CSV and TSV text as a sheet, whichever delimiter it uses."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from evo.errors import InputError
from evo.files.cells import from_text
from evo.files.text import require_few_values
from evo.shop.formats.headers import find_header, find_open_corner
from evo.shop.formats.sheets import ROWS_SEARCHED_FOR_HEADER, Row, Sheet, require_few_rows, trim

_DELIMITERS = "\t;,|"
_DECLARATION = re.compile(r'"?sep=([\t;,|])"?[\t;, ]*\n', re.IGNORECASE)
_CHARACTERS_SEARCHED = 100_000


def find_delimiter(text: str, key: str) -> str | None:
    """The delimiter that splits off a header with a `key` column, or with an open corner."""
    if declared := _DECLARATION.match(text):
        return declared[1]
    tops = {delimiter: _top(text, delimiter) for delimiter in _DELIMITERS}
    widths = {d: _header_width(top, key) for d, top in tops.items()}
    if max(widths.values()) > 1:
        return max(widths, key=widths.__getitem__)
    return next((delimiter for delimiter, top in tops.items() if find_open_corner(top)), None)


def read_delimited(text: str, delimiter: str, most_rows: int, title: str = "") -> Sheet:
    require_few_values(text.count(delimiter))
    # A quote after padding opens a cell, but the reader allows no padding after the closing one.
    field = rf'((?:^|(?<={re.escape(delimiter)})) *+"(?:[^"]++|"")*+") *+'
    unpadded = re.sub(field, r"\1", text, flags=re.MULTILINE) if '" ' in text else text
    rows = list(islice(_rows(unpadded, delimiter, strict=True), most_rows + 1))
    require_few_rows(len(rows), most_rows)
    return Sheet(title, rows, delimiter)


def _header_width(rows: list[Row], key: str) -> int:
    header = find_header(rows, key)
    return len(header.filled) if header else 0


def _top(text: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(InputError):
        start = _rows(text[:_CHARACTERS_SEARCHED], delimiter, strict=False)
        rows += islice(start, ROWS_SEARCHED_FOR_HEADER + 1)
    return rows


def _rows(text: str, delimiter: str, *, strict: bool) -> Iterator[Row]:
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    line = 1
    try:
        for cells in reader:
            row = Row(line, [from_text(trim(cell)) for cell in cells])
            filled = row.filled
            is_comment = len(filled) == 1 and filled[0].startswith("# ")
            if filled and not is_comment:
                yield row
            line = reader.line_num + 1
    except csv.Error as error:
        if "field limit" in str(error):
            raise InputError(
                f"line {line}: a cell runs past {csv.field_size_limit():,} characters; "
                "shorten it, or close its quote"
            ) from None
        raise InputError(
            f"line {line}: a quoted cell is not closed properly ({error}); "
            "close it, and double any quote inside it"
        ) from None
