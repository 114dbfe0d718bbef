"""CSV and TSV text as a sheet, whichever delimiter it uses."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from evo.errors import InputError
from evo.files.cells import from_text
from evo.files.text import require_few_values
from evo.shop.formats.tables.context import Context
from evo.shop.formats.tables.header_rows import find_header
from evo.shop.formats.tables.headings import guesses
from evo.shop.formats.tables.sheets import (
    ROWS_SEARCHED_FOR_HEADER,
    Row,
    Sheet,
    require_few_rows,
    trim,
)

_DELIMITERS = "\t;,|"
_DECLARATION = re.compile(r'"?sep=([\t;,|])"?[\t;, ]*\n', re.IGNORECASE)
_MARKDOWN_RULE = re.compile(r":?-{3,}:?")
_CHARACTERS_SEARCHED = 100_000
_FEWEST_ALIGNED_COLUMNS = 3


def find_delimiter(
    text: str, keys: Sequence[str], context: Context, *, only_sure: bool = False
) -> str | None:
    """The delimiter that splits off the surest and widest header with one of the `keys`."""
    if declared := _DECLARATION.match(text):
        return declared[1]
    merits = {}
    for delimiter in _DELIMITERS:
        header = find_header(_top(text, delimiter), keys, context)
        if header and len(header.row.filled) > 1 and (header.is_sure or not only_sure):
            merits[delimiter] = header.is_sure, header.corner is None, len(header.row.filled)
    return max(merits, key=merits.__getitem__, default=None)


def with_tabs_for_spaces(text: str) -> str:
    """The text with tabs between its words, if it is a table that spaces align."""
    header = text.lstrip()[:_CHARACTERS_SEARCHED].partition("\n")[0].split()
    names = [word for word in header if word.replace("_", "").isalnum() and not word.isdigit()]
    is_header = len(names) == len(header) >= _FEWEST_ALIGNED_COLUMNS
    if is_header and any("job" in guesses(word) for word in header):
        require_few_values(text.count(" "))
        lines = [line.split() for line in text.split("\n")]
        if all(len(words) in (0, len(header)) for words in lines):
            return "\n".join("\t".join(words) for words in lines)
    return text


def read_delimited(text: str, delimiter: str, most_rows: int, title: str = "") -> Sheet:
    require_few_values(text.count(delimiter))
    # A quote after padding opens a cell, but the reader allows no padding after the closing one.
    field = rf'((?:^|(?<={re.escape(delimiter)})) *+"(?:[^"]++|"")*+") *+'
    unpadded = re.sub(field, r"\1", text, flags=re.MULTILINE) if '" ' in text else text
    rows = list(islice(_rows(unpadded, delimiter, strict=True), most_rows + 1))
    require_few_rows(len(rows), most_rows)
    return Sheet(title, rows, delimiter)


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
            is_rule = delimiter == "|" and all(map(_MARKDOWN_RULE.fullmatch, filled))
            if filled and not (is_comment or is_rule):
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
