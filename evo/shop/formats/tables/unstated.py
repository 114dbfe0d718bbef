"""Names what a table holds, but a shop cannot state."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from evo.errors import InputError
from evo.files.text import quoted
from evo.shop.formats.tables import headings
from evo.shop.formats.tables.cells import are_alike
from evo.shop.formats.tables.context import Context, column_advice
from evo.shop.formats.tables.headings import Fit
from evo.shop.formats.tables.sheets import Row
from evo.shop.formats.tables.table import Table

_CAPACITY = re.compile("capacity|capacities|kapazitat|capacidad|capacidade|capacite|slots")
_THINGS = {
    "workers": re.compile("(?:worker|operator|employee)s?|crew|staff|labou?r|personnel"),
    "tools": re.compile("(?:tool|fixture|mou?ld)s?|tooling"),
    "factories": re.compile("factory|factories"),
}
_TOGETHER = re.compile(r"[+&]|(?<= )(?:and|with)(?= )")
_ANY_SEPARATOR = re.compile(rf"[;,]|{_TOGETHER.pattern}")


def review_unread_columns(table: Table) -> None:
    """Call it before `finish`, which skips them."""
    for column in table.free_columns():
        heading = table.heading(column)
        words = headings.words(heading)
        is_capacity = any(map(_CAPACITY.fullmatch, words)) and table.holds_numbers(column)
        if is_capacity and "machine" in table.columns and set(table.values(column)) != {"1"}:
            message = (
                "a shop cannot state a capacity, as a machine does one operation at a time; if "
                f"{quoted(heading)} is the number of identical machines, use "
                f"{column_advice(heading, 'count')}, and else {column_advice(heading, 'ignore')}"
            )
            raise table.fault(table.header, column, message)
        if thing := _thing_in(heading):
            table.warn(f"a shop cannot state {thing}, so the plan ignores {quoted(heading)}")


def refuse_rows_by_thing(table: Table, first: Row, second: Row) -> None:
    """Two rows of an operation on one machine may be for two workers or factories."""
    for column in table.free_columns():
        heading = table.heading(column)
        if (thing := _thing_in(heading)) and first.at(column) != second.at(column):
            message = (
                f"this row differs from {table.sheet.row_name(first.number)} by its "
                f"{quoted(heading)}, but a shop cannot state {thing}; only machines are scheduled"
            )
            raise table.fault(second, column, message)


def _thing_in(heading: str) -> str | None:
    words = headings.words(heading)
    named = (thing for thing, pattern in _THINGS.items() if any(map(pattern.fullmatch, words)))
    return next((thing for thing in named if not headings.is_detail(words[-1])), None)


def refuse_orders_by_product(
    title: str, header: Row, rows: Sequence[Row], routed: Collection[str], context: Context
) -> None:
    """A list of orders names jobs of its own, each beside one of those that have routes."""
    known = set(map(headings.folded, routed))
    named = [c for c, heading in enumerate(header.cells) if "job" in context.guesses(heading)]

    def has_routes(column: int) -> list[bool]:
        return [headings.folded(row.at(column)) in known for row in rows]

    for product in (c for c in range(len(header.cells)) if rows and all(has_routes(c))):
        values = [row.at(product) for row in rows]
        is_repeated = len(set(values)) < len(values)
        for order in (c for c in named if not any(has_routes(c))):
            # Beside a product that is listed once, a name or an id only describes it.
            is_order = headings.keyword(header.at(order)) not in ("id", "name")
            if product in named and (is_repeated or (is_order and order < product)):
                raise InputError(
                    f"{title}: each {quoted(header.at(order))} takes the route of its "
                    f"{quoted(header.at(product))}, but a shop cannot state orders by product; "
                    "give each order its own rows in the table of operations, with its quantity"
                )


def refuse_joint_resources(
    table: Table, column: int, lists: Mapping[str, list[str]], whole_names: Collection[str]
) -> None:
    """Several names in a cell are alternatives, but `M1, Ann` or `M1 + M2` are needed together."""
    found, heading = table.guesses[column], table.heading(column)
    if Fit.SAID in found.values() or "options" in found:
        return
    words = headings.words(heading)
    parts_of = {
        cell: [name for part in _ANY_SEPARATOR.split(cell) if (name := part.strip(" []'\""))]
        for cell in set(table.values(column))
        if headings.folded(cell) not in whole_names
    }
    occurrences = Counter(part for parts in parts_of.values() for part in set(parts))

    def is_joint(cell: str, parts: list[str]) -> bool:
        is_split, recur = len(lists[cell]) > 1, any(occurrences[part] > 1 for part in parts)
        is_resource = "resource" in words and ";" not in cell
        numbered = [part[-1].isdigit() for part in parts]
        if "resources" in words and not are_alike(parts):
            return True
        if _TOGETHER.search(cell):
            stands_alone = any(part in parts_of for part in parts)
            return are_alike(parts) or stands_alone or (recur and (is_resource or any(numbered)))
        if are_alike(parts):
            return False
        has_stranger = any(numbered) and any(
            not is_numbered and part not in parts_of
            for part, is_numbered in zip(parts, numbered, strict=True)
        )
        return (is_resource and (is_split or recur)) or (
            is_split and ";" not in cell and has_stranger
        )

    joint = {cell for cell, parts in parts_of.items() if parts[1:] and is_joint(cell, parts)}
    for row in (row for row in table.rows if row.at(column) in joint):
        other = f"it is one machine's name, use {column_advice(heading, 'machine')}"
        if not _TOGETHER.search(row.at(column)):
            other = f"any one of them will do, use {column_advice(heading, 'options')}"
        message = (
            f"{quoted(row.at(column))} may be needed together, but a shop cannot state workers or "
            f"an operation's second resource; put those in a column of their own, or if {other}"
        )
        raise table.fault(row, column, message)
    if "resources" in words and any("," in cell and names[1:] for cell, names in lists.items()):
        table.warn(
            f"the lists under {quoted(heading)} are read as alternatives, as a shop cannot state "
            f"resources that are needed together; confirm with {column_advice(heading, 'options')}"
        )
