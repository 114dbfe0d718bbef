"""The columns that hold one value for the whole shop: its name, kind, start and unit."""

import re

from evo.errors import InputError, unknown
from evo.files.text import naming
from evo.shop.formats.choices import shop_kind
from evo.shop.formats.dates import UNIT_WORDS, WrittenDate, unit_named
from evo.shop.formats.draft import (
    Draft,
)
from evo.shop.formats.tables import headings
from evo.shop.formats.tables.headings import Fit
from evo.shop.formats.tables.sheets import Row
from evo.shop.formats.tables.table import Table, is_nothing
from evo.shop.model.instance import ShopKind
from evo.shop.model.real_time import UNITS

_REMEDIES = {
    "unit": "convert the times to one unit",
    "instance": "give each instance a file of its own",
}


def read_shop_columns(table: Table, draft: Draft) -> ShopKind | None:
    """Read the columns that hold one value for the whole shop, and return its kind if stated."""
    choices = table.context.choices
    table.claim("instance")
    if row := _stated_once(table, "instance"):
        draft.name = table.text(row, "instance")
    for column in table.offers("unit"):
        is_said = table.guesses[column]["unit"] is Fit.SAID
        units = table.values(column)
        if is_said or (units and all(map(_is_time_unit, units))):
            table.assign(column, "unit")
        elif units and not choices.unit and (choices.start or table.offers("start", Fit.USUAL)):
            draft.clock_fault = _unit_fault(table, column)
    if row := _stated_once(table, "unit"):
        with naming(table.place(row, "unit")):
            draft.unit = unit_named(table.text(row, "unit"))
    _read_start(table, draft)
    for column in table.offers("shop")[:1]:
        # In an export, "shop" may well name a department.
        kinds = (re.search("open|job|flow|perm", cell.lower()) for cell in table.values(column))
        if any(kinds) or len(set(table.values(column))) < 2:
            table.assign(column, "shop")
    if row := _stated_once(table, "shop"):
        with naming(table.place(row, "shop")):
            words = table.text(row, "shop").lower().split()
            return shop_kind("-".join(words).removesuffix("shop").removesuffix("-"))
    return None


def _unit_fault(table: Table, column: int) -> InputError:
    """In an export, `unit` may hold `pcs` or `m`, which is no fault until a unit is needed."""
    rows = (row for row in table.rows if not is_nothing(row.at(column)))
    row = next(row for row in rows if not _is_time_unit(row.at(column)))
    problem = str(unknown("unit of time", row.at(column)[:80], UNITS))
    problem += "" if problem.endswith("?") else "."
    return table.fault(row, column, f"{problem} If the column means something else, give --unit")


def _is_time_unit(text: str) -> bool:
    word = text.lower().rstrip(".")
    return word in UNIT_WORDS and word != "m"


def _read_start(table: Table, draft: Draft) -> None:
    """A column of starts gives the shop's start if it holds one date, and the unit is known."""
    units = map(headings.time_unit, table.header.filled)
    choices = table.context.choices
    has_unit = draft.unit or choices.unit or choices.earlier.unit or any(units)
    for column in table.offers("start", Fit.USUAL):
        is_said = table.guesses[column]["start"] is Fit.SAID
        is_single = len(set(table.values(column))) == 1 and not table.offers("end", Fit.USUAL)
        if is_said or (is_single and has_unit):
            row = next((row for row in table.rows if row.at(column)), table.rows[0])
            try:
                start = table.instant(row, column)
            except InputError:
                if is_said or draft.unit:
                    raise
                continue
            if isinstance(start, WrittenDate):
                table.assign(column, "start")
                _stated_once(table, "start")
                draft.start = start
                return
        if table.values(column) and not choices.start:
            remedy = "give the unit of the times, such as --unit minutes"
            if has_unit or not is_single:
                remedy = "write one date in it, or give one such as --start 2027-01-04T08:00"
            message = (
                f"dates need a start and a unit, and this column is not read as the start; {remedy}"
            )
            draft.clock_fault = draft.clock_fault or table.fault(table.header, column, message)


def _stated_once(table: Table, key: str) -> Row | None:
    """The first row to fill a column that holds one value for the whole table."""
    rows = [row for row in table.rows if table.text(row, key)] if key in table.columns else []
    for row in rows:
        if headings.folded(table.text(row, key)) != headings.folded(table.text(rows[0], key)):
            message = (
                f"this differs from {table.cell(rows[0], key)}, but a shop cannot state more than "
                f"one {key}; {_REMEDIES.get(key, 'make them agree')}"
            )
            raise table.fault(row, key, message)
    return rows[0] if rows else None
