"""Cells that hold more than one value: lists of names, and machines with their times."""

import re
from collections import Counter
from collections.abc import Collection, Iterable

from evo.shop.formats.tables import headings

_BRACKETED_LIST = re.compile(r"[\[{](.*)[\]}]|\((.*,.*)\)", re.DOTALL)
_SEPARATOR = re.compile(r"[;,|/\n]|(?<= )or(?= )")
_ARROW = re.compile(r"-+>|=>|[>\u2192]")
_NUMBER = r"\d++(?:\.\d++)?+"
# "saw:30", "saw=30", "saw (30)" or "saw[30]"; or a tuple, "(saw, 30)". "1:30" or "4.1.27" would be
# a time of day or a date.
_TIMED_MACHINE = re.compile(
    rf"\( *+(?P<in_tuple>[^,()]++), *+(?P<tuple_time>{_NUMBER}) *+\)"
    rf"|(?!\d++[-:/.]\d)(?P<machine>\w[^;,|:=()>\n]*+)"
    rf"(?:[:=] *+(?P<time>{_NUMBER})|\( *+(?P<bracketed>{_NUMBER}) *+\))"
    rf"|(?P<before_square>\w[^;,|:=()\[\]{{}}>\n]*+)[\[{{] *+(?P<square>{_NUMBER}) *+[\]}}]"
)
# A cell that holds a single pair may also be "saw, 30", "saw/30" or "30 (saw)".
_ONE_TIMED_MACHINE = (
    re.compile(rf"(?P<machine>[^\W\d]\w*+) *+[,/] *+(?P<time>{_NUMBER})"),
    re.compile(rf"(?P<time>{_NUMBER}) *+\((?P<machine>[^\W\d]++ ?\d++)\)"),
)
_BETWEEN_TIMED = re.compile(r"(?:[\s;,|/\[\]{}>\u2192=-]|(?<= )or(?= ))*")
_EITHER = re.compile(r"[|/]|or")
_LONGEST_LIST = 20_000


def split_list(text: str) -> list[str]:
    """The items of a cell that is known to be a list, such as `a;b`, `a > b` or `[1, 2]`."""
    if bracketed := _BRACKETED_LIST.fullmatch(text):
        text = bracketed[1] or bracketed[2] or ""
    # Beside semicolons, a comma is a decimal mark or a part of a name.
    parts = text.split(";") if ";" in text else _SEPARATOR.split(_ARROW.sub(";", text))
    items = [item for part in parts if (item := part.strip().strip("'\""))]
    if len(items) == 1 and are_alike(pieces := re.split(r"[ -]+", items[0])):
        return pieces
    return items


def timed_machines(text: str) -> list[tuple[str, str]]:
    """The pairs in a cell such as `M1(30); M2(45)`. There are none if it holds anything else."""
    return [pair for _, pair in _timed_with_separators(text)]


def timed_route(text: str) -> list[list[tuple[str, str]]]:
    """The options of each step in a cell such as `M1(30) | M2(35) > M3(45)`.

    A bar or a slash parts steps, unless something else in the cell does.
    """
    parted = _timed_with_separators(text)
    has_other_separator = any(not _EITHER.search(separator) for separator, _ in parted[1:])
    steps: list[list[tuple[str, str]]] = []
    for separator, pair in parted:
        is_option = _EITHER.search(separator) and (has_other_separator or "or" in separator)
        if steps and is_option:
            steps[-1].append(pair)
        else:
            steps.append([pair])
    return steps


def _timed_with_separators(text: str) -> list[tuple[str, tuple[str, str]]]:
    for pattern in _ONE_TIMED_MACHINE:
        if single := pattern.fullmatch(text):
            return [("", (single["machine"], single["time"]))]
    pairs: list[tuple[str, tuple[str, str]]] = []
    position = 0
    while len(text) <= _LONGEST_LIST:
        between = _BETWEEN_TIMED.match(text, position)
        position = between.end() if between else position
        if position == len(text):
            return pairs
        if not (match := _TIMED_MACHINE.match(text, position)):
            break
        machine, time = filter(None, match.groups())
        pairs.append((between[0] if between else "", (machine.strip().strip("'\""), time)))
        position = match.end()
    return []


def alternatives(
    cells: Iterable[str], whole_names: Collection[str], is_list: bool
) -> dict[str, list[str]]:
    """The machines in each cell of a column.

    A semicolon always parts them. A comma, a slash or a bar may be part of one name, so it needs
    more evidence: `is_list`, parts such as M1 and M2, or parts that occur in other cells.
    `whole_names`, which are folded, are never split.
    """
    lists = {}
    for cell in set(cells):
        may_be_list = is_list or _SEPARATOR.search(cell) or are_alike(cell.split())
        is_whole = not may_be_list or headings.folded(cell) in whole_names
        lists[cell] = [cell] if is_whole else split_list(cell) or [cell]
    occurrences = Counter(part for parts in lists.values() for part in set(parts))

    def is_split(cell: str, parts: list[str]) -> bool:
        is_marked = is_list or ";" in cell or bool(_BRACKETED_LIST.fullmatch(cell))
        stands_alone = any(part in lists for part in parts)
        all_recur = all(occurrences[part] > 1 for part in parts)
        return is_marked or stands_alone or all_recur or are_alike(parts)

    return {cell: parts if is_split(cell, parts) else [cell] for cell, parts in lists.items()}


def are_alike(names: list[str]) -> bool:
    """Whether they are several that differ only in their numbers, as M1 and M2 do."""
    stems = {name.rstrip("0123456789") for name in names}
    return len(names) > 1 and len(stems) == 1 and all(name[-1:].isdigit() for name in names)
